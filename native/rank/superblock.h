// Fixed block compression boosting cuts the BWT into blocks of one size, and gives each a Huffman-shaped
// wavelet tree of its own. Up to 64 blocks make a superblock, which is one parcel of the file and holds
// what turns a rank within a block into a row.
//
// There are two layouts: quad_superblock.h is the fast one, and matrix_superblock.h the one that takes RRR.
// This is what they share.
#pragma once

#include <vector>

#include "rank/alphabet.h"
#include "rank/bit_coding.h"
#include "store/bytes.h"

namespace blockfm {

constexpr unsigned kMaxBlocks = 64;  // one bit of a mask for each
constexpr unsigned kMaxBlockShift = 15;
constexpr unsigned kMaxSuperblockShift = 19;
constexpr unsigned kMaxCodeLength = 11;

struct SuperblockPlan {
  bool quad;
  BitCoding coding;  // of the matrix layout
  unsigned blockShift;
  std::vector<SymbolCounts> blockCounts;
  Bytes codeLengths;    // in bits; kSymbols for each block
  SymbolCounts before;  // occurrences in the superblocks to the left
};

struct PackedSuperblock {
  Bytes bytes;
  BitSizes sizes;
};

}  // namespace blockfm
