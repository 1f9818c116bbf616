// The last step in making the reduced text, which has a name for each LMS substring. Both ways to do it
// also mark where each name's bucket starts, so that no level of the recursion counts its symbols.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "platform/look_ahead.h"
#include "platform/pages.h"
#include "platform/team.h"
#include "sort/marks.h"

namespace blockfm {

// Replaces the ids in `reduced` by their names. `scratch` is as long, and holds a count of the names for
// each part of the text.
inline Marks nameIds(std::span<int32_t> reduced, std::span<const int32_t> names, int32_t* scratch, Team& team,
                     ProgressMeter meter) {
  const int64_t length = std::ssize(reduced);
  const int64_t alphabet = std::ssize(names);
  const int64_t parts = std::min<int64_t>(team.size(), length / alphabet);
  team.zero(std::span(scratch, parts * alphabet), meter);
  team.run(parts, 1, meter.part(0), [&](const Tile& part) {
    int32_t* const counts = scratch + part.index * alphabet;
    int32_t* const first = reduced.data() + length * part.begin / parts;
    const int64_t size = reduced.data() + length * part.end / parts - first;
    meter.share(1, parts).forward(size, [=, nameOf = names.data()](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) first[i] = nameOf[first[i]];
      for (int64_t i = begin; i < end; ++i) ++counts[first[i]];
    });
  });

  Marks starts(length, team);
  int64_t start = 0;
  team.run(alphabet, team.grain(), meter.part(0), [&](const Tile& tile) {
    for (int64_t part = 1; part < parts; ++part) {
      for (int64_t name = tile.begin; name < tile.end; ++name)
        scratch[name] += scratch[part * alphabet + name];
    }
    team.inTurn(tile, [&] {
      for (int64_t name = tile.begin; name < tile.end; start += scratch[name++]) starts.set(start);
    });
  });
  starts.tally(team, meter);
  return starts;
}

// Names the substrings at the LMS positions, given those in the substrings' order.
template <class Symbol>
class SortedNamer {
 public:
  SortedNamer(std::span<const Symbol> text, const Marks& lms, Team& team)
      : text_(text), lms_(lms), team_(team), lmsBeforeWord_(text.size() / 64 + 1) {}

  Marks name(const int32_t* sorted, int32_t* reduced, ProgressMeter meter) {
    team_.run(lms_.length(), lms_.step(), meter.part(0), [&](const Tile& tile) {
      int32_t before = lms_.before(tile);
      for (int64_t at = tile.begin; at < tile.end; at += 64) {
        lmsBeforeWord_[at / 64] = before;
        before += static_cast<int32_t>(popcount(lms_.wordAt(at)));
      }
    });

    Marks starts(lms_.count(), team_);
    const int64_t room = std::min(starts.step(), starts.length());
    const PageArray<Named> held(room * team_.size());
    int32_t names = 0;
    team_.run(starts.length(), starts.step(), meter, [&](const Tile& tile) {
      Named* const named = &held[tile.member * room];
      compare(tile, sorted, starts, named);
      int32_t lastName = 0;
      team_.inTurn(tile,
                   [&] { lastName = std::exchange(names, names + named[tile.size() - 1].changes) - 1; });
      lookingAhead(
          tile.size(), [=](int64_t i) { prefetch(reduced + named[i].index); },
          [=](int64_t i) { reduced[named[i].index] = lastName + named[i].changes; });
    });
    starts.tally(team_, meter);
    return starts;
  }

 private:
  struct Named {
    int32_t index;    // in the reduced text
    int32_t changes;  // of name, in the tile up to here
  };

  // 0 for the one that runs into the end of the text, which equals no other.
  int64_t lengthAt(int64_t position) const {
    const int64_t next = lms_.next(position);
    return next == lms_.length() ? 0 : next - position + 1;
  }

  BLOCKFM_NOINLINE void compare(const Tile& tile, const int32_t* sorted, const Marks& starts,
                                Named* out) const {
    const int32_t* positions = sorted + tile.begin;
    int64_t previous = tile.begin > 0 ? positions[-1] : 0;
    int64_t previousLength = tile.begin > 0 ? lengthAt(previous) : 0;
    int32_t changes = 0;
    const auto fetch = [&](int64_t i) BLOCKFM_INLINE_LAMBDA {
      prefetch(text_.data() + positions[i]);
      prefetch(text_.data() + std::min<int64_t>(positions[i] + 3, lms_.length()));
      prefetch(&lms_.wordAt(positions[i]));
      prefetch(&lmsBeforeWord_[positions[i] >> 6]);
    };
    lookingAhead(tile.size(), fetch, [&](int64_t i) BLOCKFM_INLINE_LAMBDA {
      const int64_t position = positions[i];
      const int64_t length = lengthAt(position);
      const bool isNew = length == 0 || length != previousLength || differ(position, previous, length);
      starts.set(tile.begin + i, isNew);
      changes += isNew;
      const uint64_t earlier = lms_.wordAt(position) & ((uint64_t{1} << (position & 63)) - 1);
      out[i] = {lmsBeforeWord_[position >> 6] + static_cast<int32_t>(popcount(earlier)), changes};
      previous = position;
      previousLength = length;
    });
  }

  // Every LMS substring has three symbols or more, and most have no more than five.
  BLOCKFM_INLINE bool differ(int64_t first, int64_t second, int64_t length) const {
    const Symbol* a = text_.data() + first;
    const Symbol* b = text_.data() + second;
    int32_t difference = (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]);
    difference |= (a[length - 1] ^ b[length - 1]) | (a[length - 2] ^ b[length - 2]);
    for (int64_t i = 3; i < length - 2; ++i) difference |= a[i] ^ b[i];
    return difference != 0;
  }

  std::span<const Symbol> text_;
  const Marks& lms_;
  Team& team_;
  PageArray<int32_t> lmsBeforeWord_;
};

}  // namespace blockfm
