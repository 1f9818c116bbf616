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

  void sort(Share share) {
    if (length_ == 0) return;
    const ReducedText reduced = reduce(share.part(0.2));
    sortReduced(reduced, share.part(0.45));
    restorePositions(reduced.length, share.part(0.03));

    Buckets<Symbol> buckets = makeBuckets(share);
    spreadSorted(reduced.length, buckets.tails(), share.part(0.02));
    induceL<Goal::kSuffixes>(text_, sa_, buckets.heads(), share.part(0.15));
    induceS<Goal::kSuffixes>(text_, sa_, buckets.tails(), share.part(0.15));
  }

 private:
  Buckets<Symbol> makeBuckets(Share share) const {
    return {text_, alphabet_, space_.subspan(length_), share};
  }

  int32_t* spaceEnd() const { return sa_ + space_.size(); }

  void clear(int32_t* from, int64_t count, Share share) const {
    share.part(0).forward(count, [=](int64_t begin, int64_t end) { std::fill(from + begin, from + end, 0); });
  }

  // Leaves the reduced text at the end of the space.
  ReducedText reduce(Share share) {
    if constexpr (sizeof(Symbol) < 4) {
      if (const auto reduced = LmsDictionary<Symbol>(text_).reduce(spaceEnd(), share)) return *reduced;
    }
    const int32_t count = sortLmsSubstrings(share.part(0.7));
    return nameSorted(count, share.part(0.3));
  }

  // Leaves the LMS positions at the front, ordered by their substrings.
  int32_t sortLmsSubstrings(Share share) {
    Buckets<Symbol> buckets = makeBuckets(share);
    clear(sa_, length_, share);
    int32_t* tails = buckets.tails();
    int32_t count = 0;
    forEachLms(text_, share.part(0.2), [&](std::span<const int32_t> positions) {
      for (const int32_t position : positions) prefetch(tails + text_[position]);
      for (const int32_t position : positions) sa_[--tails[text_[position]]] = position;
      count += static_cast<int32_t>(positions.size());
    });
    induceL<Goal::kLmsSubstrings>(text_, sa_, buckets.heads(), share.part(0.4));
    induceS<Goal::kLmsSubstrings>(text_, sa_, buckets.tails(), share.part(0.4));
    std::copy_n(sa_ + length_ - count, count, sa_);
    return count;
  }

  // LMS positions are at least two apart, so slot position / 2 can hold a length, and then a name.
  ReducedText nameSorted(int32_t count, Share share) {
    int32_t* slots = sa_ + count;
    const int64_t slotCount = length_ / 2;
    clear(slots, slotCount, share);
    auto following = static_cast<int32_t>(length_);
    forEachLms(text_, share.part(0.2), [&](std::span<const int32_t> positions) {
      for (const int32_t position : positions) {
        slots[position / 2] = following - position + 1;
        following = position;
      }
    });

    int32_t names = 0;
    int64_t previous = 0;
    int64_t previousLength = 0;
    share.part(0.7).forward(count, [&](int64_t begin, int64_t end) {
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
    share.part(0.1).backward(slotCount, [&](int64_t begin, int64_t end) {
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

  void sortReduced(ReducedText reduced, Share share) {
    const std::span<const int32_t> text = space_.last(reduced.length);
    if (reduced.names < reduced.length) {
      Level<int32_t>(text, reduced.names, space_.first(space_.size() - text.size())).sort(share);
      return;
    }
    share.forward(reduced.length, [&](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) sa_[text[i]] = static_cast<int32_t>(i);
    });
  }

  // Turns sorted suffixes of the reduced text into sorted LMS positions of this one.
  void restorePositions(int32_t count, Share share) {
    int32_t* positions = spaceEnd();
    forEachLms(text_, share.part(0.5), [&](std::span<const int32_t> batch) {
      positions -= batch.size();
      std::reverse_copy(batch.begin(), batch.end(), positions);
    });
    share.part(0.5).forward(count, [=, sa = sa_](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) {
        if (i + kLookAhead < count) prefetch(positions + sa[i + kLookAhead]);
        sa[i] = positions[sa[i]];
      }
    });
  }

  // Moves the sorted LMS positions to the ends of their buckets, and empties every other slot.
  void spreadSorted(int32_t count, int32_t* tails, Share share) {
    clear(sa_ + count, length_ - count, share);
    share.backward(count, [=, sa = sa_, text = text_.data()](int64_t begin, int64_t end) {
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
void sortText(std::span<const Symbol> text, int32_t alphabet, int32_t* sa, Share share) {
  require(std::ssize(text) <= kLongestSortableText, "the text is too long to sort at once");
  Level<Symbol>(text, alphabet, {sa, text.size()}).sort(share);
}

}  // namespace

void sortSuffixes(std::span<const uint8_t> text, int32_t* sa, Share share) { sortText(text, 256, sa, share); }

void sortSuffixes(std::span<const uint16_t> text, int32_t alphabet, int32_t* sa, Share share) {
  sortText(text, alphabet, sa, share);
}

}  // namespace blockfm
