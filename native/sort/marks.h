#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <vector>

#include "platform/compiler.h"
#include "platform/pages.h"
#include "platform/team.h"

namespace blockfm {

// A set of the positions below a length, as bits. Its tiles hold whole words, so threads can write one
// each, and it knows how many marks come before each tile, so they can also number them.
class Marks {
 public:
  Marks() = default;
  Marks(int64_t length, const Team& team)
      : length_(length), step_((team.grain() + 63) / 64 * 64), words_(length / 64 + 1) {}

  int64_t length() const { return length_; }
  int64_t step() const { return step_; }
  int64_t tiles() const { return (length_ + step_ - 1) / step_; }

  uint64_t& wordAt(int64_t position) const { return words_[position >> 6]; }
  void set(int64_t position, bool marked = true) const {
    wordAt(position) |= static_cast<uint64_t>(marked) << (position & 63);
  }

  // To be called once the marks are set. `count`, `before` and `list` depend on it.
  void tally(Team& team, ProgressMeter meter) {
    before_.assign(tiles() + 1, 0);
    team.run(length_, step_, meter.part(0), [&](const Tile& tile) {
      unsigned marks = 0;
      for (int64_t at = tile.begin; at < tile.end; at += 64) marks += popcount(wordAt(at));
      before_[tile.index + 1] = static_cast<int32_t>(marks);
    });
    std::partial_sum(before_.begin(), before_.end(), before_.begin());
  }

  int32_t count() const { return before_.back(); }
  int32_t before(const Tile& tile) const { return before_[tile.index]; }

  // The first mark after `position`, or the length.
  int64_t next(int64_t position) const {
    const uint64_t rest = wordAt(position) >> (position & 63) >> 1;
    if (rest != 0) return position + 1 + std::countr_zero(rest);
    for (int64_t at = (position | 63) + 1; at < length_; at += 64) {
      if (wordAt(at) != 0) return at + std::countr_zero(wordAt(at));
    }
    return length_;
  }

  template <class Visit>
  BLOCKFM_INLINE void forEach(int64_t begin, int64_t end, Visit visit) const {
    for (int64_t at = begin; at < end; at = (at | 63) + 1) {
      uint64_t word = wordAt(at) >> (at & 63);
      if (end - at < 64) word &= (uint64_t{1} << (end - at)) - 1;
      for (; word != 0; word &= word - 1) visit(static_cast<int32_t>(at + std::countr_zero(word)));
    }
  }

  // Writes all the marked positions, in order.
  void list(int32_t* out, Team& team, ProgressMeter meter) const {
    team.run(length_, step_, meter, [&](const Tile& tile) {
      int32_t* next = out + before(tile);
      forEach(tile.begin, tile.end, [&](int32_t position) { *next++ = position; });
    });
  }

 private:
  int64_t length_ = 0;
  int64_t step_ = 0;
  PageArray<uint64_t> words_;
  std::vector<int32_t> before_;
};

}  // namespace blockfm
