// Names LMS substrings by hashing. Real text has few distinct ones, so one sequential pass and a small
// sort replace two passes of random access. The threads share one table, which they mostly only read. It
// takes under two bytes for each symbol while the front half of the suffix array is still untouched, so it
// adds nothing to the peak.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <span>
#include <thread>

#include "platform/pages.h"
#include "platform/team.h"
#include "sort/marks.h"
#include "sort/sample_sort.h"

namespace blockfm {

template <class Symbol>
class LmsDictionary {
 public:
  LmsDictionary(std::span<const Symbol> text, const Marks& lms, Team& team)
      : text_(text),
        lms_(lms),
        team_(team),
        slots_(text.size() / 12 + 2),
        substrings_(text.size() / 16 + 1),
        probesLeft_(std::ssize(text)) {}

  // Writes an id for each LMS substring. Gives up if there are too many distinct ones or too many
  // collisions, which keeps the whole sort linear.
  bool identify(std::span<int32_t> ids, ProgressMeter meter) {
    team_.zero(std::span(reinterpret_cast<uint8_t*>(slots_.data()), slots_.size() * sizeof(Slot)), meter);
    team_.zero(ids, meter);
    team_.run(lms_.length(), lms_.step(), meter,
              [&](const Tile& tile) { identifyTile(tile, ids.data() + lms_.before(tile)); });
    slots_ = {};
    return !gaveUp();
  }

  // The name of each id. Names keep the substrings' order.
  PageArray<int32_t> names(ProgressMeter meter) const {
    const PageArray<Ranked> sorted(distinct_);
    sampleSort(
        sorted.span(),
        [&](int64_t id) {
          return Ranked{sortKeyOf(id), id};
        },
        [&](const Ranked& a, const Ranked& b) {
          return a.key != b.key ? a.key < b.key : precedes(a.id, b.id);
        },
        team_, meter);
    PageArray<int32_t> names(sorted.size());
    team_.run(distinct_, team_.grain(), meter.part(0), [&](const Tile& tile) {
      for (int64_t name = tile.begin; name < tile.end; ++name)
        names[sorted[name].id] = static_cast<int32_t>(name);
    });
    return names;
  }

 private:
  struct Substring {
    int32_t start;
    int32_t length;
  };

  struct Slot {
    uint64_t key;                 // the substring itself if it fits, and otherwise a hash of it
    std::atomic<int32_t> length;  // written last
    int32_t id;
  };

  struct Wanted {
    uint64_t key;
    Slot* home;
  };

  struct Ranked {
    uint64_t key;
    int64_t id;
  };

  static constexpr int32_t kKeySymbols = sizeof(uint64_t) / sizeof(Symbol);
  static constexpr int kSymbolBits = 8 * sizeof(Symbol);
  static constexpr uint64_t kMultiplier = 0x9e3779b97f4a7c15;
  static constexpr int32_t kEmpty = 0;
  static constexpr int32_t kBeingFilled = -1;
  // The substring that runs into the end of the text equals no other.
  static constexpr int32_t kLastId = 0;
  static constexpr int64_t kBatchSymbols = 1024;

  bool gaveUp() const { return probesLeft_.load(std::memory_order_relaxed) < 0; }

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

  BLOCKFM_NOINLINE void identifyTile(const Tile& tile, int32_t* ids) {
    std::array<int32_t, kBatchSymbols / 2 + 1> starts;
    std::array<Wanted, kBatchSymbols / 2> wanted;
    Slot* const slots = slots_.data();
    const uint64_t slotCount = slots_.size();
    // The shared allowance of probes is charged once for a tile, so that its line is seldom written.
    const int64_t allowance = probesLeft_;
    int64_t probesLeft = allowance;
    for (int64_t begin = tile.begin; begin < tile.end && probesLeft >= 0; begin += kBatchSymbols) {
      int64_t count = 0;
      lms_.forEach(begin, std::min(tile.end, begin + kBatchSymbols),
                   [&](int32_t at) { starts[count++] = at; });
      if (count == 0) continue;
      starts[count] = static_cast<int32_t>(lms_.next(starts[count - 1]));
      if (starts[count] == lms_.length()) {
        --count;
        substrings_[kLastId] = {starts[count], starts[count + 1] - starts[count]};
        ids[count] = kLastId;
      }
      for (int64_t i = 0; i < count; ++i) {
        const uint64_t key = keyOf(starts[i], starts[i + 1] - starts[i] + 1);
        wanted[i] = {key, slots + ((((key ^ key >> 29) * kMultiplier >> 32) * slotCount) >> 32)};
        prefetch(wanted[i].home);
      }
      for (int64_t i = 0; i < count && probesLeft >= 0; ++i) {
        *ids++ = findOrAdd(wanted[i], {starts[i], starts[i + 1] - starts[i] + 1}, probesLeft);
      }
    }
    probesLeft_ -= allowance - probesLeft;
  }

  BLOCKFM_INLINE int32_t findOrAdd(Wanted wanted, Substring substring, int64_t& probesLeft) {
    for (Slot* slot = wanted.home; probesLeft >= 0;) {
      const int32_t length = slot->length.load(std::memory_order_acquire);
      if (length == substring.length && slot->key == wanted.key) {
        if (length <= kKeySymbols) return slot->id;
        const Symbol* known = &text_[substrings_[slot->id].start];
        if (std::memcmp(&text_[substring.start], known, length * sizeof(Symbol)) == 0) return slot->id;
        probesLeft -= length;
      }
      if (length > 0) {
        --probesLeft;
        slot = slot + 1 == slots_.data() + slots_.size() ? slots_.data() : slot + 1;
      } else if (!tryToFill(*slot, wanted.key, substring)) {
        probesLeft = -1;
      }
    }
    return 0;
  }

  // Another thread may be first, so the caller looks again. False if the dictionary is full.
  BLOCKFM_NOINLINE bool tryToFill(Slot& slot, uint64_t key, Substring substring) {
    if (int32_t expected = kEmpty; !slot.length.compare_exchange_strong(expected, kBeingFilled)) {
      if (expected == kBeingFilled) std::this_thread::yield();
      return true;
    }
    const int32_t id = distinct_++;
    if (static_cast<size_t>(id) >= substrings_.size()) {
      slot.length = kEmpty;
      return false;
    }
    substrings_[id] = substring;
    slot.key = key;
    slot.id = id;
    slot.length.store(substring.length, std::memory_order_release);
    return true;
  }

  // The first symbols as one number that sorts like `precedes`, or ties.
  uint64_t sortKeyOf(int64_t id) const {
    const auto [start, length] = substrings_[id];
    const uint64_t word = wordAt(start);
    const auto padding = static_cast<Symbol>(id == kLastId ? 0 : -1);
    uint64_t key = 0;
    for (int32_t i = 0; i < kKeySymbols; ++i) {
      key = key << kSymbolBits | (i < length ? static_cast<Symbol>(word >> (i * kSymbolBits)) : padding);
    }
    return key;
  }

  bool precedes(int64_t firstId, int64_t secondId) const {
    if (firstId == secondId) return false;
    const Substring a = substrings_[firstId];
    const Substring b = substrings_[secondId];
    const Symbol* stop = &text_[a.start] + std::min(a.length, b.length);
    const auto [left, right] = std::mismatch(&text_[a.start], stop, &text_[b.start]);
    if (left != stop) return *left < *right;
    if (firstId == kLastId || secondId == kLastId) return firstId == kLastId;
    // Where the shorter one ends in an S, the longer one has an L, which sorts first.
    return a.length > b.length;
  }

  std::span<const Symbol> text_;
  const Marks& lms_;
  Team& team_;
  PageArray<Slot> slots_;
  PageArray<Substring> substrings_;
  // Keeps what threads write out of the cache lines that every look-up reads.
  [[maybe_unused]] std::array<uint8_t, 64> gap_{};
  std::atomic<int32_t> distinct_{1};
  std::atomic<int64_t> probesLeft_;
};

}  // namespace blockfm
