// Fills the buckets of the recursion, which are too many to count for each tile, and whose cursors miss the
// cache as the text does. A scan goes in rounds of some tiles:
//
//   1. Each tile reads its text, and groups its moves by shard. A shard is a share of the buckets.
//   2. One thread places the near moves, which land within the round, and follows what they induce.
//   3. Each shard places its moves, in the order of their steps.
//
// A round is a small part of the array, so few moves are near.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <numeric>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "platform/pages.h"
#include "platform/team.h"
#include "sort/marks.h"
#include "sort/scan.h"

namespace blockfm {

class ManyBuckets {
 public:
  // `starts` marks the first index of each bucket. The cursors borrow `spare` if they fit.
  ManyBuckets(const Marks& starts, int32_t* sa, std::span<int32_t> spare, Team& team)
      : starts_(starts),
        sa_(sa),
        team_(team),
        own_(std::ssize(spare) > starts.count() ? 0 : starts.count() + 1),
        edges_(own_.size() > 0 ? own_.data() : spare.data()),
        shards_(team.size() == 1 ? 1 : std::min(kMostShards, std::bit_ceil(kShardsPerThread * team.size()))),
        tiles_(team.size() == 1 ? 1 : kTilesPerThread * team.size()),
        step_(std::clamp<int64_t>(starts.length() / kFewestRounds / std::ssize(tiles_), team.grain() / 16 + 1,
                                  team.grain() / 2 + 1)),
        met_(step_ * team.size()),
        held_(step_ * team.size()),
        slots_(step_ * team.size()),
        grouped_(step_ * tiles_.size()),
        late_(shards_) {}

  std::span<int32_t> rewind(Way way, ProgressMeter meter) {
    starts_.list(edges_, team_, meter.part(0));
    edges_[starts_.count()] = static_cast<int32_t>(starts_.length());
    cursors_ = edges_ + (way == Way::kUp ? 0 : 1);
    return {cursors_, static_cast<size_t>(starts_.count())};
  }

  // As in FewBuckets.
  template <Way kWay, class Source>
  void fill(int64_t begin, int64_t end, const Source& source, ProgressMeter meter) {
    for (int64_t from = begin; from < end; from += roundSteps()) {
      const int64_t to = std::min(end, from + roundSteps());
      group(
          from, to, source, [](int32_t /*symbol*/) { return false; }, meter.share(to - from, end - begin));
      placeShards<kWay>(meter);
    }
  }

  template <class AnyScan>
  void induce(const AnyScan& scan, ProgressMeter meter) {
    for (int64_t begin = 0, end = 0; begin < scan.length(); begin = end) {
      end = std::min(scan.length(), begin + roundSteps());
      // Ending at the last frontier keeps the moves within a large bucket from being near.
      int64_t nearBuckets = scan.bucketsReached(end - 1);
      if (nearBuckets > 0 && scan.frontier(nearBuckets - 1) > begin) end = scan.frontier(--nearBuckets);
      if (end - begin <= step_ / 8) {
        end = std::min(scan.length(), begin + step_);
        scan.runInOrder(begin, end);
        meter.share(end - begin, scan.length()).finish();
        continue;
      }
      const auto isNear = [firstDistant = scan.rankOf(nearBuckets)](int32_t symbol) {
        return AnyScan::kWay == Way::kUp ? symbol < firstDistant : symbol > firstDistant;
      };
      group(begin, end, scan, isNear, meter.share(end - begin, scan.length()));
      placeNear(scan, isNear);
      placeShards<AnyScan::kWay>(meter);
    }
  }

 private:
  static constexpr size_t kTilesPerThread = 4;
  static constexpr size_t kShardsPerThread = 4;
  static constexpr size_t kMostShards = 64;
  static constexpr int64_t kFewestRounds = 128;

  // Where each shard's moves begin among those of a tile. The near moves are one more group, the last.
  using GroupStarts = std::array<int32_t, kMostShards + 2>;

  // A move's place among those of its tile. Counting it early leaves no chain through memory in the copying.
  struct Slot {
    uint16_t group;
    uint16_t earlier;
  };

  // Buckets whose cursors share a cache line are in one shard.
  static size_t shardOf(int32_t symbol, size_t shards) { return (symbol >> 4) & (shards - 1); }

  int64_t roundSteps() const { return step_ * std::ssize(tiles_); }

  std::span<const Move> groupOf(int64_t tile, size_t group) const {
    const Move* moves = &grouped_[tile * step_];
    return {moves + tiles_[tile][group], moves + tiles_[tile][group + 1]};
  }

  template <class Source, class IsNear>
  void group(int64_t begin, int64_t end, const Source& source, IsNear isNear, ProgressMeter meter) {
    tilesInRound_ = (end - begin + step_ - 1) / step_;
    if (shards_ == 1) {
      groupAlone(begin, end, source, isNear);
      meter.finish();
      return;
    }
    team_.run(end - begin, step_, meter, [&](const Tile& tile) { groupTile(tile, begin, source, isNear); });
  }

  // One thread has one tile and one shard, and need only set the near moves aside.
  template <class Source, class IsNear>
  BLOCKFM_NOINLINE void groupAlone(int64_t begin, int64_t end, const Source& source, IsNear isNear) {
    Move* distant = grouped_.data();
    Move* nearby = held_.data();
    source(begin, end, met_.data(), [&](Move move) BLOCKFM_INLINE_LAMBDA {
      if (isNear(move.symbol)) {
        *nearby++ = move;
      } else {
        *distant++ = move;
      }
    });
    tiles_[0][1] = static_cast<int32_t>(distant - grouped_.data());
    tiles_[0][2] = static_cast<int32_t>(std::copy(held_.data(), nearby, distant) - grouped_.data());
  }

  template <class Source, class IsNear>
  BLOCKFM_NOINLINE void groupTile(const Tile& tile, int64_t offset, const Source& source, IsNear isNear) {
    const auto groupFor = [isNear, shards = shards_](int32_t symbol) BLOCKFM_INLINE_LAMBDA {
      return isNear(symbol) ? shards : shardOf(symbol, shards);
    };
    GroupStarts starts{};
    Move* const held = &held_[tile.member * step_];
    Slot* const slots = &slots_[tile.member * step_];
    Move* const out = &grouped_[tile.index * step_];
    int64_t count = 0;
    source(offset + tile.begin, offset + tile.end, &met_[tile.member * step_],
           [&](Move move) BLOCKFM_INLINE_LAMBDA {
             const size_t group = groupFor(move.symbol);
             held[count] = move;
             slots[count++] = {static_cast<uint16_t>(group), static_cast<uint16_t>(starts[group + 1]++)};
           });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    tiles_[tile.index] = starts;
    for (int64_t i = 0; i < count; ++i) out[starts[slots[i].group] + slots[i].earlier] = held[i];
  }

  // The tiles took the places of near moves for empty. What those entries induce elsewhere is late.
  template <class AnyScan, class IsNear>
  BLOCKFM_NOINLINE void placeNear(const AnyScan& scan, IsNear isNear) {
    const auto route = [&](Move move) {
      if (isNear(move.symbol)) {
        const int64_t step = scan.place(move);
        if (move.entry > 0) scan.prefetchBefore(move.entry);
        landed_.push(static_cast<int32_t>(step));
      } else {
        late_[shardOf(move.symbol, shards_)].push_back(move);
      }
    };
    const auto visitBefore = [&](int64_t end) {
      while (!landed_.empty() && landed_.top() < end) {
        const int64_t step = landed_.top();
        landed_.pop();
        scan.visit(step, route);
      }
    };
    for (int64_t tile = 0; tile < tilesInRound_; ++tile) {
      for (const Move& move : groupOf(tile, shards_)) {
        visitBefore(move.step);
        route(move);
      }
    }
    visitBefore(scan.length());
  }

  template <Way kWay>
  void placeShards(ProgressMeter meter) {
    team_.run(static_cast<int64_t>(shards_), 1, meter.part(0),
              [&](const Tile& shard) { placeShard<kWay>(shard.index, &held_[shard.member * step_]); });
  }

  // The groups are short, so they are joined in `joined` to keep the prefetches flowing.
  template <Way kWay>
  void placeShard(size_t shard, Move* joined) {
    int64_t count = 0;
    const auto add = [&](std::span<const Move> moves) {
      if (count + std::ssize(moves) > step_) placeAll<kWay>(joined, std::exchange(count, 0));
      count = std::copy(moves.begin(), moves.end(), joined + count) - joined;
    };
    std::span<const Move> late = late_[shard];
    for (int64_t tile = 0; tile < tilesInRound_; ++tile) {
      std::span<const Move> moves = groupOf(tile, shard);
      for (; !late.empty() && !moves.empty() && late[0].step < moves.back().step; late = late.subspan(1)) {
        size_t earlier = 0;
        while (moves[earlier].step < late[0].step) ++earlier;
        add(moves.first(earlier));
        add(late.first(1));
        moves = moves.subspan(earlier);
      }
      add(moves);
    }
    placeAll<kWay>(joined, count);
    placeAll<kWay>(late.data(), std::ssize(late));
    late_[shard].clear();
  }

  template <Way kWay>
  BLOCKFM_NOINLINE void placeAll(const Move* moves, int64_t count) const {
    int32_t* const sa = sa_;
    int32_t* const cursors = cursors_;
    const auto fetchCursor = [=](int64_t i) BLOCKFM_INLINE_LAMBDA { prefetch(cursors + moves[i].symbol); };
    const auto place = [=](int64_t i) BLOCKFM_INLINE_LAMBDA {
      sa[takePlace<kWay>(cursors[moves[i].symbol])] = moves[i].entry;
    };
    for (int64_t i = 0; i < std::min(count, kLookAhead); ++i) fetchCursor(i);
    int64_t i = 0;
    for (; i + kLookAhead < count; ++i) {
      fetchCursor(i + kLookAhead);
      prefetch(sa + cursors[moves[i + kLookAhead / 2].symbol] - (kWay == Way::kUp ? 0 : 1));
      place(i);
    }
    for (; i < count; ++i) place(i);
  }

  const Marks& starts_;
  int32_t* sa_;
  Team& team_;
  PageArray<int32_t> own_;
  int32_t* edges_;
  int32_t* cursors_ = nullptr;
  size_t shards_;
  std::vector<GroupStarts> tiles_;
  int64_t tilesInRound_ = 0;
  int64_t step_;
  PageArray<Met> met_;
  PageArray<Move> held_;
  PageArray<Slot> slots_;
  PageArray<Move> grouped_;
  std::vector<std::vector<Move>> late_;
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> landed_;
};

}  // namespace blockfm
