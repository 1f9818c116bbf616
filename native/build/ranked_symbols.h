// The rank of each new prefix and the symbol after it, in one word, so that a new row costs the merge one
// cache miss and not two. The word has room for only the low bits of the rank. But ranks ascend with the
// rows, so the high bits follow from how many prefixes have each value of them.
#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "build/chunk_ranker.h"

namespace blockfm {

class RankedSymbols {
 public:
  RankedSymbols() = default;

  // Takes over the ranks' memory. Then `set` each prefix, and `finish`.
  RankedSymbols(ChunkRanks ranks, size_t members)
      : shift_(std::clamp<unsigned>(std::bit_width(ranks.old.rows), kHighBits, kHighBits + kSymbolShift) -
               kHighBits),
        ranks_(std::move(ranks)),
        tallies_(members, std::vector<uint32_t>((ranks_.old.rows >> shift_) + 1)) {}

  // Gives the prefix's rank. Each `member` is one thread.
  uint64_t set(uint64_t prefix, Symbol next, size_t member) {
    // Only a crafted index gives more.
    const uint64_t rank = std::min(ranks_[prefix], ranks_.old.rows);
    ++tallies_[member][rank >> shift_];
    ranks_.words()[prefix] = static_cast<uint32_t>(rank & lowBits(shift_)) | uint32_t{next} << kSymbolShift;
    return rank;
  }

  void finish() {
    ends_.resize(tallies_[0].size());
    for (const std::vector<uint32_t>& tally : std::exchange(tallies_, {}))
      std::transform(tally.begin(), tally.end(), ends_.begin(), ends_.begin(), std::plus());
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    ranks_.keepOnlyWords();
  }

  const uint32_t* words() const { return ranks_.words(); }
  static Symbol symbolIn(uint32_t word) { return static_cast<Symbol>(word >> kSymbolShift); }
  static uint64_t lowRankIn(uint32_t word) { return word & lowBits(kSymbolShift); }

  // `ranks` has the low bits for the new rows from the k-th on.
  void addHighBits(uint64_t k, std::span<uint64_t> ranks) const {
    uint64_t high = std::upper_bound(ends_.begin(), ends_.end(), k) - ends_.begin();
    for (size_t i = 0; i < ranks.size(); ++high) {
      const uint64_t bits = high << shift_;
      for (const size_t end = std::min<uint64_t>(ranks.size(), ends_[high] - k); i < end; ++i)
        ranks[i] |= bits;
    }
  }

 private:
  static constexpr unsigned kSymbolShift = 32 - std::bit_width(unsigned{kSymbols});
  // At least this many are counted, so that a small index takes the same paths as a large one.
  static constexpr unsigned kHighBits = 8;

  unsigned shift_ = 0;
  ChunkRanks ranks_;
  std::vector<std::vector<uint32_t>> tallies_;
  std::vector<uint32_t> ends_;  // how many new rows have each value of the high bits, or less
};

}  // namespace blockfm
