// Ranks a chunk against the index so far: for each prefix that the chunk adds, how many old rows sort before
// it. The index sorts prefixes by their last symbol first, so with C and occ of the old BWT,
//
//   rank[i] = C[chunk[i]] + occ(chunk[i], rank[i - 1]),   rank[-1] = the row of the whole old text.
//
// That is one step of a backward search, and a chain of cache misses. To run it as a batch, the chunk is cut
// into stripes, each of which starts without its rank[-1]:
//
//   stripe    |<------------- k ------------->|<----------- k + 1 ----------->|
//   range      all rows ... narrower ... empty  all rows ... narrower ... empty
//   ranks     |-------- gap ---------|- exact -|-------- gap ---------|- exact -|
//
//   1. `runStripes` searches from the range of all rows. The true rank lies within the range, so once the
//      text read is not in the old text, the range is empty and the ranks are exact. Until then it notes its
//      low end.
//   2. `fillGaps` goes on from each stripe's last exact rank through the gap that follows. A symbol that kept
//      the range's size moved every rank in it alike, so it needs no query, and a long copy of old text costs
//      little more than new text.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "build/text_chunk.h"
#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

// What a chunk needs to know of the text before it. Without one, only the empty prefix comes before.
struct OldText {
  uint64_t rows = 1;
  uint64_t terminatorRow = 0;
  Symbol lastSymbol = kBoundary;

  bool exists() const { return rows > 1; }
};

// For each prefix that a chunk adds to an index's text, how many of the old rows come before it.
// Entry i is for the prefix that ends with the chunk's symbol i.
class ChunkRanks {
 public:
  ChunkRanks() = default;
  ChunkRanks(const IndexFile& file, uint64_t size)
      : old{file.rows(), file.header().terminatorRow, file.alphabet().symbolAt(file.header().terminatorRow)},
        low_(size),
        high_(old.rows >> 32 != 0 ? size : 0) {}

  uint64_t operator[](uint64_t i) const {
    return low_[i] | (old.rows >> 32 != 0 ? uint64_t{high_[i]} << 32 : 0);
  }

  void set(uint64_t i, uint64_t rank) const {
    low_[i] = static_cast<uint32_t>(rank);
    if (old.rows >> 32 != 0) high_[i] = static_cast<uint8_t>(rank >> 32);
  }

  // The low 32 bits of each rank, for a later owner to use as it likes.
  uint32_t* words() const { return low_.data(); }
  void keepOnlyWords() { high_ = {}; }

  OldText old;

 private:
  PageArray<uint32_t> low_;
  PageArray<uint8_t> high_;
};

// Each phase can be split into `parts` that run on different threads.
class ChunkRanker {
 public:
  ChunkRanker(std::shared_ptr<TextChunk> chunk, std::shared_ptr<const RowIndex> old);

  void runStripes(uint64_t part, uint64_t parts, Control& control);
  void fillGaps(uint64_t part, uint64_t parts, Control& control);

  ChunkRanks takeRanks() { return std::move(ranks_); }

 private:
  struct Window;

  struct Gap {
    uint64_t next;
    uint64_t offset;  // of the true rank within the range that the stripe had
  };

  uint64_t stripeEnd(uint64_t stripe) const { return std::min(chunk_->size(), (stripe + 1) << stripeShift_); }
  void extend(std::span<Step> steps) const;
  void searchWindow(Window& window, uint64_t done) const;
  void keepWindow(const Window& window, uint64_t done);
  bool skipToQuery(Gap& gap, Step& step) const;

  std::shared_ptr<TextChunk> chunk_;
  std::shared_ptr<const RowIndex> old_;
  ChunkRanks ranks_;
  PageArray<uint8_t> movesWholeRange_;  // a bit for each symbol; no byte is shared by two stripes
  unsigned stripeShift_;
  std::vector<uint64_t> exactFrom_;  // for each stripe; its end if the range never became empty
};

}  // namespace blockfm
