// Fills the buckets of a byte-sized alphabet. Each tile reads its text and counts its moves by symbol, takes
// its turn to reserve that much of each bucket, and then writes. Only the reserving is serial, and a tile's
// moves never leave its core.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "platform/pages.h"
#include "platform/team.h"
#include "sort/scan.h"

namespace blockfm {

class FewBuckets {
 public:
  // `starts` has the first index of each bucket, and then the length of the text.
  FewBuckets(std::span<const int32_t> starts, int32_t* sa, Team& team)
      : starts_(starts),
        sa_(sa),
        team_(team),
        room_(std::min<int64_t>(team.grain(), starts.back())),
        met_(room_ * team.size()),
        held_(team.size() > 1 ? room_ * team.size() : 0) {}

  std::span<int32_t> rewind(Way way, ProgressMeter /*meter*/) {
    cursors_.assign(starts_.begin() + (way == Way::kUp ? 0 : 1), starts_.end() - (way == Way::kUp ? 1 : 0));
    return cursors_;
  }

  // source(begin, end, met, emit) gives the moves of some steps, at most one for each. None of them may
  // land where a later step reads.
  template <Way kWay, class Source>
  void fill(int64_t begin, int64_t end, const Source& source, ProgressMeter meter) {
    const auto members = static_cast<int64_t>(team_.size());
    const int64_t step = std::clamp((end - begin) / (2 * members), (room_ + 7) / 8, room_);
    const bool isShared = members > 1 && end - begin > step;
    team_.run(end - begin, step, meter, [&](const Tile& tile) {
      if (isShared) {
        fillShared<kWay>(tile, begin, source);
      } else {
        fillAlone<kWay>(tile, begin, source);
      }
    });
  }

  // Up to the nearest frontier, every entry is in place before the scan comes to it.
  template <class AnyScan>
  void induce(const AnyScan& scan, ProgressMeter meter) {
    const int64_t shortest = team_.grain() / 64 + 1;
    for (int64_t begin = 0, end = 0; begin < scan.length(); begin = end) {
      end = scan.frontier(scan.bucketsReached(begin));
      if (end - begin >= shortest) {
        fill<AnyScan::kWay>(begin, end, scan, meter.share(end - begin, scan.length()));
      } else {
        end = std::min(scan.length(), begin + 4 * shortest);
        scan.runInOrder(begin, end);
        meter.share(end - begin, scan.length()).finish();
      }
    }
  }

 private:
  static constexpr int64_t kLineEntries = 16;

  struct Held {
    int32_t entry;
    uint16_t symbol;
    uint16_t earlier;  // the tile's moves into the same bucket before this one
  };

  template <Way kWay, class Source>
  BLOCKFM_NOINLINE void fillAlone(const Tile& tile, int64_t offset, const Source& source) {
    source(offset + tile.begin, offset + tile.end, met_.data(),
           [sa = sa_, cursors = cursors_.data()](Move move)
               BLOCKFM_INLINE_LAMBDA { sa[takePlace<kWay>(cursors[move.symbol])] = move.entry; });
  }

  template <Way kWay, class Source>
  BLOCKFM_NOINLINE void fillShared(const Tile& tile, int64_t offset, const Source& source) {
    constexpr int32_t kForward = kWay == Way::kUp ? 1 : -1;
    std::array<int32_t, kLargestAlphabet> counts{};
    Held* const first = &held_[tile.member * room_];
    Held* last = first;
    source(offset + tile.begin, offset + tile.end, &met_[tile.member * room_],
           [&](Move move) BLOCKFM_INLINE_LAMBDA {
             *last++ = {move.entry, static_cast<uint16_t>(move.symbol),
                        static_cast<uint16_t>(counts[move.symbol]++)};
           });

    const size_t symbols = cursors_.size();
    std::array<int32_t, kLargestAlphabet> places;
    team_.inTurn(tile, [&, cursors = cursors_.data()] {
      for (size_t symbol = 0; symbol < symbols; ++symbol) {
        places[symbol] = cursors[symbol] - (kWay == Way::kUp ? 0 : 1);
        cursors[symbol] += kForward * counts[symbol];
      }
    });

    // There are more streams of writes than a processor follows by itself.
    int32_t* const sa = sa_;
    for (size_t symbol = 0; symbol < symbols; ++symbol) {
      for (int64_t i = 0; i < counts[symbol]; i += kLineEntries) prefetch(sa + places[symbol] + kForward * i);
    }
    for (const Held* held = first; held != last; ++held) {
      sa[places[held->symbol] + kForward * held->earlier] = held->entry;
    }
  }

  std::span<const int32_t> starts_;
  int32_t* sa_;
  Team& team_;
  int64_t room_;
  std::vector<int32_t> cursors_;
  PageArray<Met> met_;
  PageArray<Held> held_;
};

}  // namespace blockfm
