// The two scans of induced sorting, apart from how their work is shared out. A positive entry means that
// the suffix before it is this scan's to place. The sign is set when the entry is written, so no scan
// reads the text for entries it passes over.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>

#include "platform/look_ahead.h"
#include "sort/suffix_sort.h"

namespace blockfm {

constexpr int32_t kMark = std::numeric_limits<int32_t>::min();
constexpr int32_t kUnmarked = std::numeric_limits<int32_t>::max();

// The scan that goes up places L suffixes at the heads of buckets. The other places S ones at the tails.
enum class Way : uint8_t { kUp, kDown };

// What the scans leave: only the LMS positions, marked; every start; or the entries of a transform.
enum class Goal : uint8_t { kLmsSubstrings, kSuffixes, kTransform };

// An entry on its way to the bucket of `symbol`. Moves into one bucket land in the order of their steps.
struct Move {
  int32_t symbol;
  int32_t entry;
  int32_t step;
};

// An entry that a scan met at `step`, and whose text is yet to be read.
struct Met {
  int32_t entry;
  int32_t step;
};

// The next free place in a bucket, which moves its cursor on.
template <Way kWay>
BLOCKFM_INLINE int64_t takePlace(int32_t& cursor) {
  return kWay == Way::kUp ? cursor++ : --cursor;
}

// Steps count entries, and ranks count buckets, in the order in which the scan meets them.
template <Way kScanWay, Goal kGoal, class Symbol>
class Scan {
 public:
  static constexpr Way kWay = kScanWay;

  Scan(std::span<const Symbol> text, int32_t* sa, std::span<int32_t> cursors, Sampling kept)
      : text_(text.data()), length_(std::ssize(text)), sa_(sa), cursors_(cursors), kept_(kept) {}

  int64_t length() const { return length_; }

  // Each of these two is its own inverse.
  int64_t indexAt(int64_t step) const { return kUp ? step : length_ - 1 - step; }
  int64_t rankOf(int64_t symbol) const { return kUp ? symbol : std::ssize(cursors_) - 1 - symbol; }

  // The step of the next place to be filled in a bucket. It never falls as the rank rises.
  int64_t frontier(int64_t rank) const {
    if (rank == std::ssize(cursors_)) return length_;
    return kUp ? cursors_[rank] : length_ - cursors_[rankOf(rank)];
  }

  // How many buckets have their frontier at or before `step`. Once the scan is there, those are complete.
  int64_t bucketsReached(int64_t step) const {
    int64_t low = 0;
    for (int64_t high = std::ssize(cursors_); low < high;) {
      const int64_t middle = (low + high) / 2;
      if (frontier(middle) <= step) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  // The last suffix has none after it to be induced from.
  void placeLast() const { place(moveOf(length_ - 1, 0)); }

  // Passes one entry, and calls emit(move) if it induces another.
  template <class Emit>
  BLOCKFM_INLINE void visit(int64_t step, Emit emit) const {
    const int32_t entry = pass(step);
    if (entry > 0) emit(induce({entry, static_cast<int32_t>(step)}));
  }

  // Like `visit` on each step, but it reads all the entries before the first move. So it needs no branch
  // on their signs, and every prefetch is of use. `met` is room for that many.
  template <class Emit>
  BLOCKFM_INLINE void operator()(int64_t begin, int64_t end, Met* met, Emit emit) const {
    const Scan scan = *this;  // a copy stays in registers
    int64_t count = 0;
    for (int64_t step = begin; step < end; ++step) {
      const int32_t entry = scan.pass(step);
      met[count] = {entry, static_cast<int32_t>(step)};
      count += entry > 0;
    }
    lookingAhead(
        count, [&](int64_t i) BLOCKFM_INLINE_LAMBDA { scan.prefetchBefore(met[i].entry); },
        [&](int64_t i) BLOCKFM_INLINE_LAMBDA { emit(scan.induce(met[i])); });
  }

  // One entry after another, for stretches whose entries induce each other, as in a run of one symbol.
  BLOCKFM_NOINLINE void runInOrder(int64_t begin, int64_t end) const {
    const Scan scan = *this;
    for (int64_t step = begin; step < end; ++step) {
      if (step + 2 * kLookAhead < scan.length_) {
        prefetch(scan.text_ + scan.suffixAhead(step + 2 * kLookAhead));
        if constexpr (sizeof(Symbol) == 4) {
          prefetch(scan.cursors_.data() + scan.text_[scan.suffixAhead(step + kLookAhead)]);
        }
      }
      scan.visit(step, [&](Move move) BLOCKFM_INLINE_LAMBDA { scan.place(move); });
    }
  }

  // Returns the step at which the entry has landed.
  BLOCKFM_INLINE int64_t place(Move move) const {
    const int64_t index = takePlace<kWay>(cursors_.data()[move.symbol]);
    sa_[index] = move.entry;
    return indexAt(index);
  }

  // The two symbols may lie in two lines.
  BLOCKFM_INLINE void prefetchBefore(int64_t start) const {
    prefetch(text_ + start - 1);
    prefetch(text_ + std::max<int64_t>(start - 2, 0));
  }

 private:
  static constexpr bool kUp = kWay == Way::kUp;

  BLOCKFM_INLINE int64_t suffixAhead(int64_t step) const { return std::max(sa_[indexAt(step)], 1) - 1; }

  BLOCKFM_INLINE int32_t pass(int64_t step) const {
    int32_t& slot = sa_[indexAt(step)];
    const int32_t entry = slot;
    if constexpr (kGoal != Goal::kLmsSubstrings) {
      slot = kUp ? entry ^ kMark : entry & kUnmarked;
    } else if constexpr (kUp) {
      slot = std::max(entry ^ kMark, 0);
    }
    return entry;
  }

  BLOCKFM_INLINE Move induce(Met met) const {
    const Move move = moveOf(met.entry - 1, met.step);
    if constexpr (kGoal == Goal::kTransform) {
      sa_[indexAt(met.step)] = transformed(met.entry, move.symbol) | (kUp ? kMark : 0);
    }
    return move;
  }

  BLOCKFM_INLINE Move moveOf(int64_t suffix, int32_t step) const {
    const Symbol symbol = text_[suffix];
    const Symbol before = text_[suffix - (suffix > 0)];
    auto entry = static_cast<int32_t>(suffix);
    // A mask, because a compiler may choose a branch, which could not be predicted.
    const int32_t ifOtherScans = -static_cast<int32_t>(kUp ? before < symbol : before > symbol);
    if constexpr (kGoal == Goal::kTransform && !kUp) {
      // No scan will read the text for an LMS suffix again.
      entry ^= (entry ^ (transformed(entry, before) | kMark)) & ifOtherScans;
    } else {
      entry |= kMark & ifOtherScans;
    }
    return {symbol, entry, step};
  }

  BLOCKFM_INLINE int32_t transformed(int32_t start, int32_t before) const {
    return kept_.has(start) ? start : kFirstSymbolEntry + before;
  }

  const Symbol* text_;
  int64_t length_;
  int32_t* sa_;
  std::span<int32_t> cursors_;
  Sampling kept_;
};

}  // namespace blockfm
