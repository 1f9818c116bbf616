#pragma once

#include <algorithm>
#include <cstdint>

#include "platform/compiler.h"

namespace blockfm {

// Enough misses in flight to hide the latency of memory.
constexpr int64_t kLookAhead = 48;

// Calls use(i) for each i below `count`, and fetch(i) some time before it.
template <class Fetch, class Use>
BLOCKFM_INLINE void lookingAhead(int64_t count, Fetch fetch, Use use) {
  for (int64_t i = 0; i < std::min(count, kLookAhead); ++i) fetch(i);
  int64_t i = 0;
  for (; i + kLookAhead < count; ++i) {
    fetch(i + kLookAhead);
    use(i);
  }
  for (; i < count; ++i) use(i);
}

}  // namespace blockfm
