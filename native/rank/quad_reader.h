#pragma once

#include <span>

#include "rank/quad_superblock.h"
#include "store/section.h"

namespace blockfm {

// `lastPlace` is the last that a search can ask about, counted from the superblock's first row. Checks
// enough that every walk ends, and none leaves the parcel if it keeps its positions within the digits.
QuadView parseQuadSuperblock(const Section& section, size_t parcel, ByteView bytes, const Alphabet& alphabet,
                             uint32_t lastPlace);

// Writes all the symbols of a block, which `out` must fit exactly. False if the block is inconsistent.
bool decodeBlock(const QuadView& view, const Head& head, std::span<Symbol> out);

}  // namespace blockfm
