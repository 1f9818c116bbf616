#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "build/text_chunk.h"
#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

// For each prefix that a chunk adds to an index's text, how many of the old rows come before it.
// Entry i is for the prefix that ends with the chunk's symbol i.
class ChunkRanks {
 public:
  // With no old text, only the empty prefix comes before.
  ChunkRanks() = default;
  ChunkRanks(const IndexFile& old, uint64_t size)
      : oldRows(old.rows()),
        oldTerminatorRow(old.header().terminatorRow),
        oldLastSymbol(old.alphabet().symbolAt(oldTerminatorRow)),
        low_(size),
        high_(oldRows >> 32 != 0 ? size : 0) {}

  bool hasOldText() const { return oldRows > 1; }

  uint64_t operator[](uint64_t i) const {
    return low_[i] | (oldRows >> 32 != 0 ? uint64_t{high_[i]} << 32 : 0);
  }

  void set(uint64_t i, uint64_t rank) const {
    low_[i] = static_cast<uint32_t>(rank);
    if (oldRows >> 32 != 0) high_[i] = static_cast<uint8_t>(rank >> 32);
  }

  void prefetchAt(uint64_t i) const {
    prefetch(low_.data() + i);
    if (oldRows >> 32 != 0) prefetch(high_.data() + i);
  }

  uint64_t oldRows = 1;
  uint64_t oldTerminatorRow = 0;
  Symbol oldLastSymbol = kBoundary;

 private:
  PageArray<uint32_t> low_;
  PageArray<uint8_t> high_;
};

// Ranks by backward search over the old index. Each rank depends on the one before, so to batch the
// work the chunk is cut into stripes. A stripe starts with the range of all rows, and knows its ranks from
// the point where that range becomes empty. Then the stripe before it fills in the stretch up to there.
// Each phase can be split into `parts` that run on different threads.
class ChunkRanker {
 public:
  ChunkRanker(std::shared_ptr<TextChunk> chunk, std::shared_ptr<const RowIndex> old);

  void runStripes(uint64_t part, uint64_t parts, Control& control);
  void fillGaps(uint64_t part, uint64_t parts, Control& control);

  ChunkRanks takeRanks() { return std::move(ranks_); }

 private:
  struct Tile;

  struct Gap {
    uint64_t next;
    uint64_t offset;  // of the true rank within the range that the stripe had
  };

  uint64_t stripeEnd(uint64_t stripe) const { return std::min(chunk_->size(), (stripe + 1) << stripeShift_); }
  void extend(std::span<Step> steps) const;
  void searchTile(Tile& tile, uint64_t done) const;
  void keepTile(const Tile& tile, uint64_t done);
  bool skipToQuery(Gap& gap, Step& step) const;

  std::shared_ptr<TextChunk> chunk_;
  std::shared_ptr<const RowIndex> old_;
  ChunkRanks ranks_;
  unsigned stripeShift_;
  std::vector<uint64_t> exactFrom_;  // for each stripe; its end if the range never became empty
};

}  // namespace blockfm
