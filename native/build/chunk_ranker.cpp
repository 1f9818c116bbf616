#include "build/chunk_ranker.h"

#include <algorithm>
#include <array>

namespace blockfm {
namespace {

// Symbols that a stripe handles between visits to its arrays: whole cache lines, used while they are near.
constexpr size_t kWindow = 32;

}  // namespace

ChunkRanker::ChunkRanker(std::shared_ptr<TextChunk> chunk, std::shared_ptr<const RowIndex> old)
    : chunk_(std::move(chunk)),
      old_(std::move(old)),
      ranks_(old_->file, chunk_->size()),
      movesWholeRange_(ceilDivide(chunk_->size(), 8)),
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
    if (range.lo > range.hi || range.hi > ranks_.old.rows) old_->file.tree().failInconsistent();
  }
}

// A batch of stripes over their next few symbols, transposed so that one step of all stripes lies together.
struct ChunkRanker::Window {
  uint64_t firstStripe;
  size_t stripes;
  size_t length;
  std::array<std::array<uint16_t, kBatch>, kWindow> symbols;
  std::array<std::array<Range, kBatch>, kWindow + 1> ranges;  // before each symbol, and after the last
};

void ChunkRanker::runStripes(uint64_t part, uint64_t parts, Control& control) {
  const uint64_t lastStripe = exactFrom_.size() * (part + 1) / parts;
  const uint64_t stripeLength = uint64_t{1} << stripeShift_;
  const auto window = std::make_unique<Window>();
  window->length = std::min<uint64_t>(kWindow, stripeLength);
  for (window->firstStripe = exactFrom_.size() * part / parts; window->firstStripe < lastStripe;
       window->firstStripe += kBatch) {
    window->stripes = std::min<uint64_t>(kBatch, lastStripe - window->firstStripe);
    window->ranges[0].fill(old_->allRows());
    if (window->firstStripe == 0) window->ranges[0][0] = {ranks_.old.terminatorRow, ranks_.old.terminatorRow};
    for (uint64_t done = 0; done < stripeLength; done += window->length) {
      searchWindow(*window, done);
      keepWindow(*window, done);
      window->ranges[0] = window->ranges[window->length];
      control.advance(static_cast<double>(window->stripes * window->length));
    }
  }
}

void ChunkRanker::searchWindow(Window& window, uint64_t done) const {
  std::array<Step, kBatch> steps;
  for (size_t i = 0; i < window.stripes; ++i) {
    // The last stripe may run past the chunk; what it finds there is not kept.
    const uint64_t start = ((window.firstStripe + i) << stripeShift_) + done;
    const uint8_t* bytes = chunk_->bytesAt(start);
    for (size_t t = 0; t < window.length; ++t) {
      window.symbols[t][i] = bytes[t] == 0 ? (*chunk_)[start + t] : symbolOf(bytes[t]);
    }
    prefetch(bytes + window.length);
    steps[i].range = window.ranges[0][i];
  }
  for (size_t t = 0; t < window.length; ++t) {
    for (size_t i = 0; i < window.stripes; ++i) steps[i].symbol = window.symbols[t][i];
    extend({steps.data(), window.stripes});
    for (size_t i = 0; i < window.stripes; ++i) window.ranges[t + 1][i] = steps[i].range;
  }
}

void ChunkRanker::keepWindow(const Window& window, uint64_t done) {
  for (size_t i = 0; i < window.stripes; ++i) {
    const uint64_t start = ((window.firstStripe + i) << stripeShift_) + done;
    for (uint64_t t = 0; t < window.length && start + t < chunk_->size(); ++t) {
      const Range range = window.ranges[t + 1][i];
      ranks_.set(start + t, range.lo);
      if (range.size() == 0) continue;
      exactFrom_[window.firstStripe + i] = start + t + 1;
      if (range.size() == window.ranges[t][i].size()) movesWholeRange_[(start + t) / 8] |= 1 << (t % 8);
    }
  }
}

// Fills in ranks up to the next one that needs a query, and sets up its step. False at the gap's end.
bool ChunkRanker::skipToQuery(Gap& gap, Step& step) const {
  for (; gap.next < chunk_->size() && gap.next < exactFrom_[gap.next >> stripeShift_]; ++gap.next) {
    const bool startsStripe = (gap.next & lowBits(stripeShift_)) == 0;
    if (startsStripe || (movesWholeRange_[gap.next / 8] >> (gap.next % 8) & 1) == 0) {
      const uint64_t rank = ranks_[gap.next - 1];
      if (rank > ranks_.old.rows) old_->file.tree().failInconsistent();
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
