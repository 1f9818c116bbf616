#include "build/chunk_ranker.h"

#include <algorithm>
#include <array>

namespace blockfm {
namespace {

// Set on a symbol that followed every row of its stripe's range. Such a step moves the range as a whole,
// so filling a gap needs no query for it, and a long copy of old text costs little more than new text.
constexpr uint16_t kMovesWholeRange = 0x8000;

// Symbols that a stripe handles between visits to its arrays: whole cache lines, used while they are near.
constexpr size_t kTile = 32;

}  // namespace

ChunkRanker::ChunkRanker(std::shared_ptr<TextChunk> chunk, std::shared_ptr<const RowIndex> old)
    : chunk_(std::move(chunk)),
      old_(std::move(old)),
      ranks_(old_->file, chunk_->size()),
      stripeShift_(std::max(3U, static_cast<unsigned>(std::bit_width(chunk_->size() / 8192)))),
      exactFrom_(ceilDivide(chunk_->size(), uint64_t{1} << stripeShift_)) {
  for (uint64_t stripe = 0; stripe < exactFrom_.size(); ++stripe) exactFrom_[stripe] = stripe << stripeShift_;
}

void ChunkRanker::extend(std::span<Step> steps) const {
  std::array<Range, kBatch> before;
  for (size_t i = 0; i < steps.size(); ++i) before[i] = steps[i].range;
  old_->bwt->extend(steps);
  for (size_t i = 0; i < steps.size(); ++i) {
    if (steps[i].symbol != kBoundary) continue;
    Range& range = steps[i].range;
    range = {old_->file.edgeAfterBoundary(before[i].lo, range.lo),
             old_->file.edgeAfterBoundary(before[i].hi, range.hi)};
    if (range.lo > range.hi || range.hi > ranks_.oldRows) old_->file.tree().failInconsistent();
  }
}

// A batch of stripes over their next few symbols, transposed so that one step of all stripes lies together.
struct ChunkRanker::Tile {
  uint64_t firstStripe;
  size_t stripes;
  size_t length;
  std::array<std::array<uint16_t, kBatch>, kTile> symbols;
  std::array<std::array<Range, kBatch>, kTile + 1> ranges;  // before each symbol, and after the last
};

void ChunkRanker::runStripes(uint64_t part, uint64_t parts, Control& control) {
  const uint64_t lastStripe = exactFrom_.size() * (part + 1) / parts;
  const uint64_t stripeLength = uint64_t{1} << stripeShift_;
  const auto tile = std::make_unique<Tile>();
  tile->length = std::min<uint64_t>(kTile, stripeLength);
  for (tile->firstStripe = exactFrom_.size() * part / parts; tile->firstStripe < lastStripe;
       tile->firstStripe += kBatch) {
    tile->stripes = std::min<uint64_t>(kBatch, lastStripe - tile->firstStripe);
    tile->ranges[0].fill(old_->allRows());
    if (tile->firstStripe == 0) tile->ranges[0][0] = {ranks_.oldTerminatorRow, ranks_.oldTerminatorRow};
    for (uint64_t done = 0; done < stripeLength; done += tile->length) {
      searchTile(*tile, done);
      keepTile(*tile, done);
      tile->ranges[0] = tile->ranges[tile->length];
      control.advance(static_cast<double>(tile->stripes * tile->length));
    }
  }
}

void ChunkRanker::searchTile(Tile& tile, uint64_t done) const {
  std::array<Step, kBatch> steps;
  for (size_t i = 0; i < tile.stripes; ++i) {
    // The last stripe may run past the chunk; what it finds there is not kept.
    const uint16_t* cells = &chunk_->cell(((tile.firstStripe + i) << stripeShift_) + done);
    for (size_t t = 0; t < tile.length; ++t) tile.symbols[t][i] = cells[t];
    prefetch(cells + tile.length);
    steps[i].range = tile.ranges[0][i];
  }
  for (size_t t = 0; t < tile.length; ++t) {
    for (size_t i = 0; i < tile.stripes; ++i) steps[i].symbol = tile.symbols[t][i];
    extend({steps.data(), tile.stripes});
    for (size_t i = 0; i < tile.stripes; ++i) tile.ranges[t + 1][i] = steps[i].range;
  }
}

void ChunkRanker::keepTile(const Tile& tile, uint64_t done) {
  for (size_t i = 0; i < tile.stripes; ++i) {
    const uint64_t start = ((tile.firstStripe + i) << stripeShift_) + done;
    for (uint64_t t = 0; t < tile.length && start + t < chunk_->size(); ++t) {
      const Range range = tile.ranges[t + 1][i];
      ranks_.set(start + t, range.lo);
      if (range.size() == 0) continue;
      exactFrom_[tile.firstStripe + i] = start + t + 1;
      if (range.size() == tile.ranges[t][i].size()) chunk_->cell(start + t) |= kMovesWholeRange;
    }
  }
}

// Fills in ranks up to the next one that needs a query, and sets up its step. False at the gap's end.
bool ChunkRanker::skipToQuery(Gap& gap, Step& step) const {
  for (; gap.next < chunk_->size() && gap.next < exactFrom_[gap.next >> stripeShift_]; ++gap.next) {
    const bool startsStripe = (gap.next & lowBits(stripeShift_)) == 0;
    if (startsStripe || (chunk_->cell(gap.next) & kMovesWholeRange) == 0) {
      const uint64_t rank = ranks_[gap.next - 1];
      if (rank > ranks_.oldRows) old_->file.tree().failInconsistent();
      step = {{rank, rank}, (*chunk_)[gap.next], 0};
      return true;
    }
    ranks_.set(gap.next, ranks_[gap.next] + gap.offset);
  }
  return false;
}

void ChunkRanker::fillGaps(uint64_t part, uint64_t parts, Control& control) {
  std::array<Step, kBatch> steps;
  std::array<Gap, kBatch> gaps;
  size_t live = 0;
  uint64_t stripe = std::max<uint64_t>(1, exactFrom_.size() * part / parts);
  const uint64_t lastStripe = exactFrom_.size() * (part + 1) / parts;
  while (live > 0 || stripe < lastStripe) {
    for (; live < kBatch && stripe < lastStripe; ++stripe) {
      // After a stripe that never became exact, the gap belongs to whoever fills that stripe.
      if (exactFrom_[stripe - 1] == stripeEnd(stripe - 1)) continue;
      gaps[live] = {stripe << stripeShift_, 0};
      live += skipToQuery(gaps[live], steps[live]);
    }
    control.check();
    extend({steps.data(), live});
    size_t kept = 0;
    for (size_t i = 0; i < live; ++i) {
      const uint64_t position = gaps[i].next;
      const uint64_t rank = steps[i].range.lo;
      gaps[kept] = {position + 1, rank - ranks_[position]};
      ranks_.set(position, rank);
      kept += skipToQuery(gaps[kept], steps[kept]);
    }
    live = kept;
  }
}

}  // namespace blockfm
