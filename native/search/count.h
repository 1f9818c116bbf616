#pragma once

#include <array>

#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

// Pattern i is bytes[offsets[i]] up to bytes[offsets[i + 1]].
struct PackedPatterns {
  ByteView bytes;
  std::span<const uint32_t> offsets;
};

// Bwt::narrow for any number of bytes, stopping if cancelled.
size_t narrowFar(const Bwt& bwt, Range& range, ByteView bytes, const Control& control);

// The rows of a pattern's matches. The empty pattern has none.
Range findRange(const Index& index, ByteView pattern, const Control& control);

// Adds each pattern's count to `counts`. Offsets are checked as they are read.
void addCounts(const Index& index, PackedPatterns patterns, double* counts, const Control& control);

// Adds how often each byte follows the pattern.
void addNextBytes(const Index& index, ByteView pattern, std::array<double, 256>& counts);

}  // namespace blockfm
