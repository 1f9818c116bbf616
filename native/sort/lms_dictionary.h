#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>

#include "platform/compiler.h"
#include "platform/pages.h"
#include "sort/lms.h"

namespace blockfm {

// Names LMS substrings by hashing. Real text has few distinct ones, so one sequential pass and a small
// sort replace two passes of random access. The dictionary takes under two bytes for each symbol, while
// the front half of the suffix array is still untouched, so it adds nothing to the peak.
template <class Symbol>
class LmsDictionary {
 public:
  explicit LmsDictionary(std::span<const Symbol> text)
      : text_(text), slots_(text.size() / 10 + 2), starts_(text.size() / 16 + 1) {}

  // Writes the reduced text so that it ends at `end`. Gives up if there are too many distinct
  // substrings or collisions, which keeps the whole sort linear.
  std::optional<ReducedText> reduce(int32_t* end, ProgressMeter meter) {
    int32_t* reduced = end;
    int32_t following = 0;
    probesLeft_ = std::ssize(text_);
    forEachLms(text_, meter.part(0.7), [&](std::span<const int32_t> positions) {
      if (positions.empty() || gaveUp()) return;
      if (following == 0) {
        following = starts_[distinct_++] = positions.front();
        *--reduced = kLastId;
        positions = positions.subspan(1);
      }
      identify(positions, following, reduced);
      reduced -= positions.size();
      if (!positions.empty()) following = positions.back();
    });
    if (gaveUp()) return std::nullopt;
    rankDistinct(meter);
    meter.part(0.3).forward(end - reduced, [&](int64_t begin, int64_t stop) {
      for (int64_t i = begin; i < stop; ++i) reduced[i] = starts_[reduced[i]];
    });
    return ReducedText{static_cast<int32_t>(end - reduced), distinct_};
  }

 private:
  struct Slot {
    uint64_t key;  // the substring itself if it fits, and otherwise a hash of it
    int32_t length;
    int32_t id;
  };

  static constexpr int32_t kKeySymbols = sizeof(uint64_t) / sizeof(Symbol);
  static constexpr int kSymbolBits = 8 * sizeof(Symbol);
  static constexpr uint64_t kMultiplier = 0x9e3779b97f4a7c15;
  // The substring that runs into the end of the text equals no other.
  static constexpr int32_t kLastId = 0;

  bool gaveUp() const { return probesLeft_ < 0; }

  uint64_t wordAt(int64_t position) const {
    uint64_t word = 0;
    if (position + kKeySymbols <= std::ssize(text_)) {
      std::memcpy(&word, &text_[position], sizeof word);
    } else {
      std::memcpy(&word, &text_[position], (text_.size() - position) * sizeof(Symbol));
    }
    return word;
  }

  uint64_t keyOf(int32_t start, int32_t length) const {
    if (length <= kKeySymbols) return wordAt(start) << (64 - length * kSymbolBits);
    const int32_t last = start + length - kKeySymbols;
    uint64_t hash = wordAt(last);
    for (int32_t at = start; at < last; at += kKeySymbols) {
      hash = std::rotl(hash * kMultiplier, 29) + wordAt(at);
    }
    return hash;
  }

  size_t homeOf(uint64_t key) const {
    return (((key ^ key >> 29) * kMultiplier >> 32) * slots_.size()) >> 32;
  }

  // Writes the ids of a batch downward from `out`.
  void identify(std::span<const int32_t> positions, int32_t following, int32_t* out) {
    for (size_t i = 0; i < positions.size(); ++i) {
      const int32_t length = following - positions[i] + 1;
      const uint64_t key = keyOf(positions[i], length);
      const size_t home = homeOf(key);
      prefetch(&slots_[home]);
      batch_[i] = {key, length, static_cast<int32_t>(home)};
      following = positions[i];
    }
    for (size_t i = 0; i < positions.size() && !gaveUp(); ++i) *--out = findOrAdd(batch_[i], positions[i]);
  }

  // `wanted.id` is the slot to start from.
  int32_t findOrAdd(const Slot& wanted, int32_t start) {
    for (size_t at = wanted.id;; at = at + 1 == slots_.size() ? 0 : at + 1) {
      Slot& slot = slots_[at];
      if (slot.key == wanted.key && slot.length == wanted.length) {
        if (slot.length <= kKeySymbols) return slot.id;
        if (std::memcmp(&text_[start], &text_[starts_[slot.id]], slot.length * sizeof(Symbol)) == 0) {
          return slot.id;
        }
        probesLeft_ -= slot.length;
      }
      if (slot.length == 0 && static_cast<size_t>(distinct_) < starts_.size()) {
        slot = {wanted.key, wanted.length, distinct_};
        starts_[distinct_] = start;
        return distinct_++;
      }
      probesLeft_ = slot.length == 0 ? -1 : probesLeft_ - 1;
      if (gaveUp()) return 0;
    }
  }

  // The first symbols as one number that sorts like `precedes`, or ties.
  uint64_t sortKeyOf(const Slot& slot) const {
    const bool inKey = slot.id != kLastId && slot.length <= kKeySymbols;
    const uint64_t word = inKey ? slot.key >> (64 - slot.length * kSymbolBits) : wordAt(starts_[slot.id]);
    const auto padding = static_cast<Symbol>(slot.id == kLastId ? 0 : -1);
    uint64_t key = 0;
    for (int32_t i = 0; i < kKeySymbols; ++i) {
      key = key << kSymbolBits | (i < slot.length ? static_cast<Symbol>(word >> (i * kSymbolBits)) : padding);
    }
    return key;
  }

  bool precedes(const Slot& a, const Slot& b) const {
    const Symbol* first = &text_[starts_[a.id]];
    const Symbol* stop = first + std::min(a.length, b.length);
    const auto [left, right] = std::mismatch(first, stop, &text_[starts_[b.id]]);
    if (left != stop) return *left < *right;
    if (a.id == kLastId || b.id == kLastId) return b.id != kLastId;
    // Where the shorter one ends in an S, the longer one has an L, which sorts first.
    return a.length > b.length;
  }

  // Turns starts_ into the name for each id.
  void rankDistinct(ProgressMeter meter) {
    if (distinct_ == 0) return;
    Slot* const first = slots_.data();
    Slot* last = first;
    meter.part(0).forward(std::ssize(slots_), [&](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) {
        if (first[i].length != 0) *last++ = {sortKeyOf(first[i]), first[i].length, first[i].id};
      }
    });
    *last = {0, static_cast<int32_t>(text_.size()) - starts_[kLastId], kLastId};
    last->key = sortKeyOf(*last);
    std::sort(first, last + 1, [&](const Slot& a, const Slot& b) {
      meter.check();
      return a.key != b.key ? a.key < b.key : precedes(a, b);
    });
    for (int32_t name = 0; name < distinct_; ++name) starts_[first[name].id] = name;
  }

  std::span<const Symbol> text_;
  PageArray<Slot> slots_;
  PageArray<int32_t> starts_;
  std::array<Slot, 1024> batch_{};
  int32_t distinct_ = 0;
  int64_t probesLeft_ = 0;
};

}  // namespace blockfm
