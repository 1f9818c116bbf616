// A BWT is full of runs, so loops over its symbols take a group at a time where all of a group are alike.
#pragma once

#include <cstddef>
#include <cstdint>

#include "store/bytes.h"

namespace blockfm {

constexpr size_t kGroup = 8;

template <class T>
BLOCKFM_INLINE bool isRun(const T* group) {
  constexpr uint64_t kEach = ~uint64_t{0} / static_cast<T>(-1);
  uint64_t differences = 0;
  for (size_t at = 0; at < kGroup * sizeof(T); at += sizeof(uint64_t))
    differences |= load<uint64_t>(reinterpret_cast<const uint8_t*>(group) + at) ^ group[0] * kEach;
  return differences == 0;
}

// Calls visit(i, length) on stretches of equal items that cover them all, in order. The length is kGroup
// or 1.
template <class T, class Visit>
BLOCKFM_INLINE void forEachInGroups(const T* items, size_t count, Visit visit) {
  size_t i = 0;
  for (; i + kGroup <= count; i += kGroup) {
    if (isRun(items + i)) {
      visit(i, kGroup);
    } else {
      for (size_t item = 0; item < kGroup; ++item) visit(i + item, 1);
    }
  }
  for (; i < count; ++i) visit(i, 1);
}

}  // namespace blockfm
