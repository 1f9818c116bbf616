#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "platform/control.h"
#include "platform/team.h"

namespace blockfm {

constexpr int64_t kLongestSortableText = (int64_t{1} << 31) - 1024;
// Every byte, the boundary, and two more for where the old text ends.
constexpr size_t kLargestAlphabet = 259;
// An entry of a transform is a start if it is below this, and otherwise this plus a symbol.
constexpr int32_t kFirstSymbolEntry = kLongestSortableText;

// The positions that lie a multiple of `rate` before `end`. With a rate of 0, there are none.
class Sampling {
 public:
  Sampling() = default;
  Sampling(uint64_t end, uint64_t rate)
      : shift_(rate == 0 ? 1 : rate - end % rate), reciprocal_(rate == 0 ? 1 : ~uint64_t{0} / rate + 1) {
    require(rate >> 31 == 0, "the sample rate is too large");
  }

  // A 32-bit number is divisible by the rate just when this product is small, which spares a division.
  bool has(uint32_t position) const { return (position + shift_) * reciprocal_ <= reciprocal_ - 1; }

 private:
  uint64_t shift_ = 1;
  uint64_t reciprocal_ = 1;
};

template <class Symbol>
struct SortInput {
  std::span<const Symbol> text;
  // How often each symbol of the alphabet occurs in the text.
  std::span<const uint64_t> counts;
  // If given, the result is a transform: only these starts and 0 are kept, and each other entry has the
  // symbol before its suffix. The scans have that in hand, and a later pass would miss the cache for it.
  std::optional<Sampling> kept;
};

// Fills `sa` with the starts of the suffixes in ascending order, by induced sorting (SA-IS). A suffix sorts
// before a longer one that it begins. The recursion runs inside `sa`, beside under a third of a byte for
// each symbol.
void sortSuffixes(const SortInput<uint8_t>& input, int32_t* sa, Team& team, ProgressMeter meter);
void sortSuffixes(const SortInput<uint16_t>& input, int32_t* sa, Team& team, ProgressMeter meter);

}  // namespace blockfm
