#include "sort/suffix_sort.h"

#include <algorithm>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "sort/few_buckets.h"
#include "sort/lms.h"
#include "sort/lms_dictionary.h"
#include "sort/many_buckets.h"
#include "sort/naming.h"
#include "sort/scan.h"

namespace blockfm {
namespace {

// One level of the recursion. `space` begins with this level's suffix array, and the rest is spare.
template <class Symbol>
class Level {
  static constexpr bool kIsTop = sizeof(Symbol) < 4;
  using BucketStarts = std::conditional_t<kIsTop, std::vector<int32_t>, Marks>;

 public:
  Level(std::span<const Symbol> text, const BucketStarts& starts, std::span<int32_t> space, Team& team)
      : text_(text),
        length_(std::ssize(text)),
        starts_(starts),
        space_(space),
        sa_(space.data()),
        team_(team) {}

  template <Goal kGoal>
  void sort(Sampling kept, ProgressMeter meter) {
    const int32_t count = sortLmsSuffixes(meter.part(0.7));
    enter("spread");
    auto buckets = makeBuckets();
    spreadSorted(buckets, count, meter.part(0.02));
    enter("induce");
    induce<kGoal>(buckets, kept, meter.part(0.28));
  }

 private:
  void enter(const char* phase) { team_.log().enter(std::string(kIsTop ? "" : "recursion: ") + phase); }

  auto makeBuckets() const {
    if constexpr (kIsTop) {
      return FewBuckets(starts_, sa_, team_);
    } else {
      return ManyBuckets(starts_, sa_, space_.subspan(length_), team_);
    }
  }

  template <Goal kGoal, class Buckets>
  void induce(Buckets& buckets, Sampling kept, ProgressMeter meter) {
    const Scan<Way::kUp, kGoal, Symbol> up(text_, sa_, buckets.rewind(Way::kUp, meter), kept);
    up.placeLast();
    buckets.induce(up, meter.part(0.5));
    const Scan<Way::kDown, kGoal, Symbol> down(text_, sa_, buckets.rewind(Way::kDown, meter), kept);
    buckets.induce(down, meter.part(0.5));
  }

  // Leaves the LMS positions at the front, in the order of their suffixes, and returns their number.
  int32_t sortLmsSuffixes(ProgressMeter meter) {
    enter("classify");
    const Marks lms = findLms(text_, team_, meter.part(0.02));
    if (lms.count() == 0) return 0;
    const std::span<int32_t> reduced = space_.last(lms.count());
    sortReduced(reduced, reduce(lms, reduced, meter.part(kIsTop ? 0.2 : 0.5)),
                meter.part(kIsTop ? 0.73 : 0.43));

    enter("restore");
    int32_t* const positions = reduced.data();
    lms.list(positions, team_, meter.part(0.01));
    team_.run(lms.count(), team_.grain(), meter.part(0.04), [&](const Tile& tile) {
      int32_t* const sa = sa_ + tile.begin;
      lookingAhead(
          tile.size(), [=](int64_t i) { prefetch(positions + sa[i]); },
          [=](int64_t i) { sa[i] = positions[sa[i]]; });
    });
    return lms.count();
  }

  // Writes the reduced text, and returns where its buckets start.
  Marks reduce(const Marks& lms, std::span<int32_t> reduced, ProgressMeter meter) {
    if constexpr (kIsTop) {
      enter("hash substrings");
      LmsDictionary<Symbol> dictionary(text_, lms, team_);
      if (dictionary.identify(reduced, meter.part(0.6))) {
        enter("name");
        const PageArray<int32_t> names = dictionary.names(meter.part(0.2));
        return nameIds(reduced, names.span(), sa_, team_, meter.part(0.2));
      }
      meter = meter.part(0.4);
    }
    enter("sort substrings");
    sortLmsSubstrings(lms, meter.part(0.75));
    enter("name");
    return SortedNamer<Symbol>(text_, lms, team_).name(sa_, reduced.data(), meter.part(0.25));
  }

  // Leaves the LMS positions at the front, ordered by their substrings.
  void sortLmsSubstrings(const Marks& lms, ProgressMeter meter) {
    auto buckets = makeBuckets();
    team_.zero(space_.first(length_), meter);
    buckets.rewind(Way::kDown, meter);
    const auto seeds = [&lms, text = text_.data()](int64_t begin, int64_t end, Met* /*met*/, auto emit) {
      lms.forEach(begin, end, [&](int32_t position) { emit(Move{text[position], position, position}); });
    };
    buckets.template fill<Way::kDown>(0, length_, seeds, meter.part(0.15));
    induce<Goal::kLmsSubstrings>(buckets, {}, meter.part(0.8));

    int32_t* front = sa_;
    const int64_t room = std::min(length_, team_.grain());
    const PageArray<int32_t> held(room * team_.size());
    team_.run(length_, room, meter.part(0.05), [&](const Tile& tile) {
      int32_t* const found = &held[tile.member * room];
      int64_t count = 0;
      for (const int32_t entry : space_.subspan(tile.begin, tile.size())) {
        found[count] = entry & kUnmarked;
        count += entry < 0;
      }
      // By its turn, all that this tile overwrites has been read.
      int32_t* out = nullptr;
      team_.inTurn(tile, [&] { out = std::exchange(front, front + count); });
      std::copy_n(found, count, out);
    });
  }

  void sortReduced(std::span<const int32_t> reduced, const Marks& starts, ProgressMeter meter) {
    if (starts.count() < starts.length()) {
      Level<int32_t>(reduced, starts, space_.first(space_.size() - reduced.size()), team_)
          .template sort<Goal::kSuffixes>({}, meter);
      return;
    }
    team_.run(std::ssize(reduced), team_.grain(), meter, [&](const Tile& tile) {
      for (int64_t i = tile.begin; i < tile.end; ++i) sa_[reduced[i]] = static_cast<int32_t>(i);
    });
  }

  // Moves the sorted LMS positions to the ends of their buckets, the last first, and empties every other
  // slot.
  template <class Buckets>
  void spreadSorted(Buckets& buckets, int64_t count, ProgressMeter meter) {
    team_.zero(space_.subspan(count, length_ - count), meter);
    buckets.rewind(Way::kDown, meter);
    const auto sorted = [last = sa_ + count, text = text_.data()](int64_t begin, int64_t end, Met* met,
                                                                  auto emit) {
      const int64_t size = end - begin;
      for (int64_t i = 0; i < size; ++i) met[i].entry = std::exchange(last[-1 - begin - i], 0);
      // Within one bucket, there is no need to read the text.
      if (const Symbol symbol = text[met[0].entry]; symbol == text[met[size - 1].entry]) {
        for (int64_t i = 0; i < size; ++i) emit(Move{symbol, met[i].entry, 0});
        return;
      }
      lookingAhead(
          size, [&](int64_t i) { prefetch(text + met[i].entry); },
          [&](int64_t i) {
            emit(Move{text[met[i].entry], met[i].entry, 0});
          });
    };
    buckets.template fill<Way::kDown>(0, count, sorted, meter);
  }

  std::span<const Symbol> text_;
  int64_t length_;
  const BucketStarts& starts_;
  std::span<int32_t> space_;
  int32_t* sa_;
  Team& team_;
};

template <class Symbol>
void sortText(const SortInput<Symbol>& input, int32_t* sa, Team& team, ProgressMeter meter) {
  const auto& [text, counts, kept] = input;
  require(std::ssize(text) <= kLongestSortableText, "the text is too long to sort at once");
  require(counts.size() <= kLargestAlphabet, "the alphabet is too large");
  std::vector<int32_t> starts(1);
  for (const uint64_t count : counts) starts.push_back(static_cast<int32_t>(starts.back() + count));
  require(starts.back() == std::ssize(text), "the counts must be those of the text");
  if (text.empty()) return;
  Level<Symbol> top(text, starts, {sa, text.size()}, team);
  if (kept) {
    top.template sort<Goal::kTransform>(*kept, meter);
  } else {
    top.template sort<Goal::kSuffixes>({}, meter);
  }
}

}  // namespace

void sortSuffixes(const SortInput<uint8_t>& input, int32_t* sa, Team& team, ProgressMeter meter) {
  sortText(input, sa, team, meter);
}

void sortSuffixes(const SortInput<uint16_t>& input, int32_t* sa, Team& team, ProgressMeter meter) {
  sortText(input, sa, team, meter);
}

}  // namespace blockfm
