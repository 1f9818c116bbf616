#pragma once

#include <span>
#include <vector>

#include "platform/control.h"
#include "rank/alphabet.h"
#include "rank/bit_coding.h"
#include "store/bytes.h"

namespace blockfm {

struct SuperblockPlan {
  BitCoding coding;
  unsigned blockShift;
  std::vector<SymbolCounts> blockCounts;
  Bytes codeLengths;    // kSymbols for each block
  SymbolCounts before;  // occurrences in the superblocks to the left
};

struct PackedSuperblock {
  Bytes bytes;
  BitSizes sizes;
};

// `symbols` must agree with the plan's counts, and is overwritten.
PackedSuperblock packSuperblock(std::span<Symbol> symbols, const SuperblockPlan& plan,
                                const Alphabet& alphabet, Control& control);

}  // namespace blockfm
