// The long bitvectors of the baseline variants, which are built whole.
#pragma once

#include <span>

#include "build/merged_rows.h"
#include "rank/bit_vector.h"

namespace blockfm {

// One wavelet tree over all the rows.
EncodedBitVector encodeWholeTree(const MergedRows& rows, std::span<const uint8_t, kSymbols> codeLengths,
                                 BitCoding coding, ProgressMeter meter);

// A one at each of the ascending `starts`, compressed.
EncodedBitVector encodeBoundaries(std::span<const uint32_t> starts, uint64_t rows, ProgressMeter meter);

}  // namespace blockfm
