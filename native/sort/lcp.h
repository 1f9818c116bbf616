#pragma once

#include <span>

#include "platform/compiler.h"
#include "platform/control.h"
#include "platform/pages.h"

namespace blockfm {

// For each suffix, by position, how many symbols it shares with the one before it in sorted order.
// Linear, because the number falls by at most one from each position to the next.
template <class Symbol>
PageArray<int32_t> commonPrefixLengths(std::span<const Symbol> text, const int32_t* sa, ProgressMeter meter) {
  const int64_t length = std::ssize(text);
  PageArray<int32_t> shared(text.size());
  meter.part(0.3).forward(length, [&](int64_t begin, int64_t end) {
    for (int64_t i = begin; i < end; ++i) shared[sa[i]] = i > 0 ? sa[i - 1] : static_cast<int32_t>(length);
  });
  int64_t common = 0;
  meter.part(0.7).forward(length, [&](int64_t begin, int64_t end) {
    for (int64_t i = begin; i < end; ++i) {
      prefetch(text.data() + shared[std::min(i + 32, length - 1)]);
      const int64_t neighbour = shared[i];
      const int64_t most = length - std::max(i, neighbour);
      common = std::clamp<int64_t>(common - 1, 0, most);
      while (common < most && text[i + common] == text[neighbour + common]) ++common;
      shared[i] = static_cast<int32_t>(common);
    }
  });
  return shared;
}

}  // namespace blockfm
