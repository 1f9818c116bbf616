#pragma once

#include <span>

#include "rank/bit_coding.h"
#include "rank/matrix_superblock.h"
#include "store/section.h"

namespace blockfm {

// Checks enough of a superblock that no walk can read outside it, whatever its bits say.
MatrixView parseMatrixSuperblock(const Section& section, size_t parcel, ByteView bytes,
                                 const Alphabet& alphabet, BitCoding coding);

// Writes all the symbols of a block, which `out` must fit exactly. False if the block is inconsistent.
bool decodeBlock(const MatrixView& view, unsigned index, BitCoding coding, std::span<Symbol> out);

}  // namespace blockfm
