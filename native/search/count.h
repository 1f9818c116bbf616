#pragma once

#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

// Pattern i is bytes[offsets[i]] up to bytes[offsets[i + 1]].
struct PackedPatterns {
  ByteView bytes;
  std::span<const uint32_t> offsets;

  size_t size() const { return offsets.size() - 1; }

  // The offsets must have been checked.
  ByteView operator[](size_t i) const { return bytes.subspan(offsets[i], offsets[i + 1] - offsets[i]); }
};

// Bwt::narrow for any number of bytes, stopping if cancelled.
size_t narrowFar(const Bwt& bwt, Range& range, ByteView bytes, const Control& control);

// The rows of a pattern's matches. The empty pattern has none.
Range findRange(const Index& index, ByteView pattern, const Control& control);

// Adds each pattern's count to `counts`. Offsets are checked as they are read.
void addCounts(const Index& index, PackedPatterns patterns, double* counts, const Control& control);

// The same for the rows of each pattern.
void findRanges(const Index& index, PackedPatterns patterns, Range* ranges, const Control& control);

}  // namespace blockfm
