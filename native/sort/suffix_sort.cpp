#include "sort/suffix_sort.h"

#include <algorithm>
#include <cstring>
#include <optional>

#include "sort/buckets.h"
#include "sort/induce.h"
#include "sort/lms.h"
#include "sort/lms_dictionary.h"

namespace blockfm {
namespace {

// One level of the recursion. `space` begins with this level's suffix array, and the rest is spare.
template <class Symbol>
class Level {
 public:
  Level(std::span<const Symbol> text, int32_t alphabet, std::span<int32_t> space)
      : text_(text), length_(std::ssize(text)), alphabet_(alphabet), space_(space), sa_(space.data()) {}

  void sort(ProgressMeter meter) {
    if (length_ == 0) return;
    const ReducedText reduced = reduce(meter.part(0.2));
    sortReduced(reduced, meter.part(0.45));
    restorePositions(reduced.length, meter.part(0.03));

    Buckets<Symbol> buckets = makeBuckets(meter);
    spreadSorted(reduced.length, buckets.tails(), meter.part(0.02));
    induceL<Goal::kSuffixes>(text_, sa_, buckets.heads(), meter.part(0.15));
    induceS<Goal::kSuffixes>(text_, sa_, buckets.tails(), meter.part(0.15));
  }

 private:
  Buckets<Symbol> makeBuckets(ProgressMeter meter) const {
    return {text_, alphabet_, space_.subspan(length_), meter};
  }

  int32_t* spaceEnd() const { return sa_ + space_.size(); }

  void clear(int32_t* from, int64_t count, ProgressMeter meter) const {
    meter.part(0).forward(count, [=](int64_t begin, int64_t end) { std::fill(from + begin, from + end, 0); });
  }

  // Leaves the reduced text at the end of the space.
  ReducedText reduce(ProgressMeter meter) {
    if constexpr (sizeof(Symbol) < 4) {
      if (const auto reduced = LmsDictionary<Symbol>(text_).reduce(spaceEnd(), meter)) return *reduced;
    }
    const int32_t count = sortLmsSubstrings(meter.part(0.7));
    return nameSorted(count, meter.part(0.3));
  }

  // Leaves the LMS positions at the front, ordered by their substrings.
  int32_t sortLmsSubstrings(ProgressMeter meter) {
    Buckets<Symbol> buckets = makeBuckets(meter);
    clear(sa_, length_, meter);
    int32_t* tails = buckets.tails();
    int32_t count = 0;
    forEachLms(text_, meter.part(0.2), [&](std::span<const int32_t> positions) {
      for (const int32_t position : positions) prefetch(tails + text_[position]);
      for (const int32_t position : positions) sa_[--tails[text_[position]]] = position;
      count += static_cast<int32_t>(positions.size());
    });
    induceL<Goal::kLmsSubstrings>(text_, sa_, buckets.heads(), meter.part(0.4));
    induceS<Goal::kLmsSubstrings>(text_, sa_, buckets.tails(), meter.part(0.4));
    std::copy_n(sa_ + length_ - count, count, sa_);
    return count;
  }

  // LMS positions are at least two apart, so slot position / 2 can hold a length, and then a name.
  ReducedText nameSorted(int32_t count, ProgressMeter meter) {
    int32_t* slots = sa_ + count;
    const int64_t slotCount = length_ / 2;
    clear(slots, slotCount, meter);
    auto following = static_cast<int32_t>(length_);
    forEachLms(text_, meter.part(0.2), [&](std::span<const int32_t> positions) {
      for (const int32_t position : positions) {
        slots[position / 2] = following - position + 1;
        following = position;
      }
    });

    int32_t names = 0;
    int64_t previous = 0;
    int64_t previousLength = 0;
    meter.part(0.7).forward(count, [&](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) {
        const int32_t ahead = sa_[std::min<int64_t>(i + kLookAhead, count - 1)];
        prefetch(slots + ahead / 2);
        prefetch(text_.data() + ahead);
        const int64_t position = sa_[i];
        const int64_t length = slots[position / 2];
        const bool same = length == previousLength && std::max(position, previous) + length <= length_ &&
                          equalSubstrings(position, previous, length);
        names += !same;
        slots[position / 2] = names;
        previous = position;
        previousLength = length;
      }
    });

    int32_t* out = spaceEnd();
    meter.part(0.1).backward(slotCount, [&](int64_t begin, int64_t end) {
      for (int64_t i = end - 1; i >= begin; --i) {
        const int32_t name = slots[i];
        out[-1] = name - 1;
        out -= name != 0;
      }
    });
    return {count, names};
  }

  bool equalSubstrings(int64_t first, int64_t second, int64_t length) const {
    // Every LMS substring has three symbols or more, and most have no more.
    const Symbol* a = text_.data() + first;
    const Symbol* b = text_.data() + second;
    if (((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2])) != 0) return false;
    for (int64_t i = 3; i < length; ++i) {
      if (a[i] != b[i]) return false;
    }
    return true;
  }

  void sortReduced(ReducedText reduced, ProgressMeter meter) {
    const std::span<const int32_t> text = space_.last(reduced.length);
    if (reduced.names < reduced.length) {
      Level<int32_t>(text, reduced.names, space_.first(space_.size() - text.size())).sort(meter);
      return;
    }
    meter.forward(reduced.length, [&](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) sa_[text[i]] = static_cast<int32_t>(i);
    });
  }

  // Turns sorted suffixes of the reduced text into sorted LMS positions of this one.
  void restorePositions(int32_t count, ProgressMeter meter) {
    int32_t* positions = spaceEnd();
    forEachLms(text_, meter.part(0.5), [&](std::span<const int32_t> batch) {
      positions -= batch.size();
      std::reverse_copy(batch.begin(), batch.end(), positions);
    });
    meter.part(0.5).forward(count, [=, sa = sa_](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) {
        if (i + kLookAhead < count) prefetch(positions + sa[i + kLookAhead]);
        sa[i] = positions[sa[i]];
      }
    });
  }

  // Moves the sorted LMS positions to the ends of their buckets, and empties every other slot.
  void spreadSorted(int32_t count, int32_t* tails, ProgressMeter meter) {
    clear(sa_ + count, length_ - count, meter);
    meter.backward(count, [=, sa = sa_, text = text_.data()](int64_t begin, int64_t end) {
      for (int64_t i = end - 1; i >= begin; --i) {
        if (i >= kLookAhead) prefetch(text + sa[i - kLookAhead]);
        const int32_t position = sa[i];
        sa[i] = 0;
        sa[--tails[text[position]]] = position;
      }
    });
  }

  std::span<const Symbol> text_;
  int64_t length_;
  int32_t alphabet_;
  std::span<int32_t> space_;
  int32_t* sa_;
};

template <class Symbol>
void sortText(std::span<const Symbol> text, int32_t alphabet, int32_t* sa, ProgressMeter meter) {
  require(std::ssize(text) <= kLongestSortableText, "the text is too long to sort at once");
  Level<Symbol>(text, alphabet, {sa, text.size()}).sort(meter);
}

}  // namespace

void sortSuffixes(std::span<const uint8_t> text, int32_t* sa, ProgressMeter meter) {
  sortText(text, 256, sa, meter);
}

void sortSuffixes(std::span<const uint16_t> text, int32_t alphabet, int32_t* sa, ProgressMeter meter) {
  sortText(text, alphabet, sa, meter);
}

}  // namespace blockfm
