#pragma once

#include <cstdint>
#include <span>

#include "platform/control.h"

namespace blockfm {

constexpr int64_t kLongestSortableText = (int64_t{1} << 31) - 1024;

// Fills `sa` with the starts of the suffixes in ascending order, by induced sorting (SA-IS) in linear
// time. A suffix sorts before a longer one that it begins. The recursion runs inside `sa`.
void sortSuffixes(std::span<const uint8_t> text, int32_t* sa, ProgressMeter meter);
void sortSuffixes(std::span<const uint16_t> text, int32_t alphabet, int32_t* sa, ProgressMeter meter);

}  // namespace blockfm
