#include "search/locate.h"

#include <algorithm>
#include <array>

namespace blockfm {
namespace {

// Walks many rows forward through the text at once, until each reaches a sampled position.
class Locator {
 public:
  Locator(const Index& index, Range rows) : index_(index), waiting_(rows) { positions_.reserve(rows.size()); }

  // The text position of each row, in no order. A move's tag counts its steps.
  std::vector<uint64_t> run(const Control& control) && {
    while (live_ > 0 || waiting_.size() > 0) {
      for (; live_ < kBatch && waiting_.size() > 0; ++waiting_.lo) moves_[live_++] = {waiting_.lo, 0, 0};
      control.check();
      retireSampled();
      index_.bwt.advance({moves_.data(), live_});
    }
    return std::move(positions_);
  }

 private:
  void retireSampled() {
    const Samples& samples = index_.samples;
    std::array<const SampleView*, kBatch> views;
    std::array<SampleView::Bucket, kBatch> buckets;
    for (size_t i = 0; i < live_; ++i) {
      views[i] = &samples.viewOf(moves_[i].row);
      prefetch(views[i]->bucketLine(samples.withinView(moves_[i].row)));
    }
    for (size_t i = 0; i < live_; ++i) {
      buckets[i] = views[i]->bucketOf(samples.withinView(moves_[i].row));
      prefetch(views[i]->lowBytes(buckets[i]));
    }
    const uint64_t rows = index_.file.rows();
    const uint64_t sampleRate = index_.file.header().sampleRate;
    size_t kept = 0;
    for (size_t i = 0; i < live_; ++i) {
      const Move move = moves_[i];
      const uint32_t sample = views[i]->find(buckets[i], samples.withinView(move.row));
      if (move.tag >= std::min(sampleRate, rows)) samples.section().failInconsistent();
      if (sample == SampleView::kNotSampled) {
        moves_[kept++] = {move.row, 0, move.tag + 1};
        continue;
      }
      // A walk that passes the end of the text goes on from its start.
      const uint64_t position = views[i]->value(sample) * sampleRate;
      positions_.push_back((position < move.tag ? position + rows : position) - move.tag);
    }
    live_ = kept;
  }

  const Index& index_;
  Range waiting_;
  std::array<Move, kBatch> moves_{};
  size_t live_ = 0;
  std::vector<uint64_t> positions_;
};

}  // namespace

std::vector<Hit> locateRows(const Index& index, Range rows, uint64_t length, const Control& control) {
  std::vector<uint64_t> ends = Locator(index, rows).run(control);
  std::sort(ends.begin(), ends.end(), [&](uint64_t a, uint64_t b) {
    control.check();
    return a < b;
  });
  std::vector<Hit> hits;
  hits.reserve(ends.size());
  uint64_t document = 0;
  Extent extent{0, 0};
  for (const uint64_t end : ends) {
    if (hits.empty() || end > extent.end) {
      document = index.documents.at(end);
      extent = index.documents.extent(document);
    }
    if (end > extent.end || end < extent.begin + length) index.samples.section().failInconsistent();
    hits.push_back({document, end - length - extent.begin});
  }
  return hits;
}

}  // namespace blockfm
