// A suffix is of type S if it is smaller than the next one, and of type L otherwise. An LMS position is
// an S that follows an L, and an LMS substring runs from one of them to the next, both included.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "platform/control.h"

namespace blockfm {

// Calls visit(positions) with batches of the LMS positions, from right to left. Finding them without a
// branch and visiting them afterwards spares a misprediction for each, and lets the visitor prefetch.
template <class Symbol, class Visit>
void forEachLms(std::span<const Symbol> text, ProgressMeter meter, Visit visit) {
  constexpr int64_t kBatch = 1024;
  std::array<int32_t, kBatch> found{};
  int64_t nextIsS = 0;
  meter.backward(std::ssize(text) - 1, [&](int64_t begin, int64_t end) {
    for (int64_t top = end; top > begin; top -= kBatch) {
      const int64_t bottom = std::max(begin, top - kBatch);
      size_t count = 0;
      int64_t wasS = nextIsS;
      int64_t next = text[top];
      for (int64_t i = top; i > bottom; --i) {
        const int64_t symbol = text[i - 1];
        const int64_t isS = symbol < next + wasS;
        found[count] = static_cast<int32_t>(i);
        count += wasS > isS;
        wasS = isS;
        next = symbol;
      }
      nextIsS = wasS;
      visit(std::span<const int32_t>(found.data(), count));
    }
  });
}

// The text with one name for each LMS substring. Names keep the substrings' order.
struct ReducedText {
  int32_t length = 0;
  int32_t names = 0;
};

}  // namespace blockfm
