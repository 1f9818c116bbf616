// The two scans of induced sorting. A positive entry means that the suffix before it is this scan's to
// place. The sign is set when the entry is written, so no scan reads the text for entries it passes over.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>

#include "platform/compiler.h"
#include "platform/control.h"

namespace blockfm {

constexpr int32_t kMark = std::numeric_limits<int32_t>::min();
constexpr int32_t kUnmarked = std::numeric_limits<int32_t>::max();
constexpr int64_t kLookAhead = 64;

// Sorting the LMS substrings keeps only what the next step needs; sorting suffixes keeps everything.
enum class Goal { kLmsSubstrings, kSuffixes };

// Fetches the text of an entry far ahead and, when the alphabet is large, the cursor of a nearer one.
template <class Symbol>
BLOCKFM_INLINE void prefetchForInduce(const Symbol* text, const int32_t* cursors, int32_t far, int32_t near) {
  prefetch(text + std::max(far, 1) - 1);
  if constexpr (sizeof(Symbol) == 4) prefetch(cursors + text[std::max(near, 1) - 1]);
}

template <Goal kGoal, class Symbol>
void induceL(std::span<const Symbol> symbols, int32_t* sa, int32_t* heads, ProgressMeter meter) {
  const Symbol* text = symbols.data();
  const int64_t last = std::ssize(symbols) - 1;
  const auto place = [=](int64_t suffix) BLOCKFM_INLINE_LAMBDA {
    const Symbol symbol = text[suffix];
    const bool followsS = text[suffix - (suffix > 0)] < symbol;
    sa[heads[symbol]++] = static_cast<int32_t>(suffix | static_cast<uint32_t>(followsS) << 31);
  };
  place(last);
  meter.forward(last + 1, [=](int64_t begin, int64_t end) {
    for (int64_t i = begin; i < end; ++i) {
      if (i + 2 * kLookAhead <= last)
        prefetchForInduce(text, heads, sa[i + 2 * kLookAhead], sa[i + kLookAhead]);
      const int32_t entry = sa[i];
      sa[i] = kGoal == Goal::kSuffixes ? entry ^ kMark : std::max(entry ^ kMark, 0);
      if (entry > 0) place(entry - 1);
    }
  });
}

// For LMS substrings, leaves their positions at the end of the array, in order.
template <Goal kGoal, class Symbol>
void induceS(std::span<const Symbol> symbols, int32_t* sa, int32_t* tails, ProgressMeter meter) {
  const Symbol* text = symbols.data();
  int32_t* sorted = sa + symbols.size();
  meter.backward(std::ssize(symbols), [=, &sorted](int64_t begin, int64_t end) {
    int32_t* out = sorted;
    for (int64_t i = end - 1; i >= begin; --i) {
      if (i >= 2 * kLookAhead) prefetchForInduce(text, tails, sa[i - 2 * kLookAhead], sa[i - kLookAhead]);
      const int32_t entry = sa[i];
      if constexpr (kGoal == Goal::kSuffixes) {
        sa[i] = entry & kUnmarked;
      } else {
        out[-1] = entry & kUnmarked;
        out -= entry < 0;
      }
      if (entry > 0) {
        const int64_t suffix = entry - 1;
        const Symbol symbol = text[suffix];
        const bool followsL = text[suffix - (suffix > 0)] > symbol;
        sa[--tails[symbol]] = static_cast<int32_t>(suffix | static_cast<uint32_t>(followsL) << 31);
      }
    }
    sorted = out;
  });
}

}  // namespace blockfm
