#include "search/locate.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace blockfm {
namespace {

// About a millisecond of work.
constexpr uint64_t kFewestRowsForThread = 2048;

// Walks many rows forward through the text at once, until each reaches a sampled position.
class Locator {
 public:
  // Replaces each row with its text position.
  Locator(const Index& index, std::span<uint64_t> rows) : index_(index), waiting_(rows) {}

  // A move's tag counts its steps.
  void run(const Control& control) {
    while (live_ > 0 || !waiting_.empty()) {
      const size_t joining = std::min(kBatch - live_, waiting_.size());
      for (uint64_t& row : waiting_.first(joining)) {
        outs_[live_] = &row;
        moves_[live_++] = {row, 0, 0};
      }
      waiting_ = waiting_.subspan(joining);
      control.check();
      if (index_.bwt.isPaging()) {
        for (const Move& move : std::span(moves_).first(live_)) index_.samples.request(move.row);
        retireSampled([](const void* address) { requestPages(address, 1); });
      } else {
        retireSampled([](const void* address) { prefetch(address); });
      }
      index_.bwt.advance({moves_.data(), live_});
    }
  }

 private:
  struct Lookup {
    const SampleView* view;
    SampleView::Bucket bucket;
  };

  struct Arrival {
    const SampleView* view;
    uint32_t sample;
    uint32_t steps;
    uint64_t* out;
  };

  template <class Fetch>
  void retireSampled(Fetch fetch) {
    const Samples::Finder samples = index_.samples.finder();
    const size_t live = live_;
    std::array<Lookup, kBatch> lookups;
    for (size_t i = 0; i < live; ++i) {
      lookups[i].view = &samples.viewOf(moves_[i].row);
      fetch(lookups[i].view->bucketLine(samples.withinView(moves_[i].row)));
    }
    for (size_t i = 0; i < live; ++i) {
      lookups[i].bucket = lookups[i].view->bucketOf(samples.withinView(moves_[i].row));
      fetch(lookups[i].view->lowBytes(lookups[i].bucket));
    }
    std::array<Arrival, kBatch> arrivals;
    size_t kept = 0;
    uint32_t mostSteps = 0;
    for (size_t i = 0; i < live; ++i) {
      const Move move = moves_[i];
      const uint32_t sample = lookups[i].view->find(lookups[i].bucket, static_cast<uint8_t>(move.row));
      mostSteps = std::max(mostSteps, move.tag);
      arrivals[i - kept] = {lookups[i].view, sample, move.tag, outs_[i]};
      outs_[kept] = outs_[i];
      moves_[kept] = {move.row, 0, move.tag + 1};
      kept += sample == SampleView::kNotSampled;
    }
    live_ = kept;

    const uint64_t rows = index_.file.rows();
    const uint64_t sampleRate = index_.file.header().sampleRate;
    if (mostSteps >= std::min(sampleRate, rows)) index_.samples.section().failInconsistent();
    for (const Arrival& arrival : std::span(arrivals).first(live - kept)) {
      // A walk that passes the end of the text goes on from its start.
      const uint64_t position = arrival.view->value(arrival.sample) * sampleRate;
      *arrival.out = (position < arrival.steps ? position + rows : position) - arrival.steps;
    }
  }

  const Index& index_;
  std::span<uint64_t> waiting_;
  std::array<uint64_t*, kBatch> outs_{};
  std::array<Move, kBatch> moves_{};
  size_t live_ = 0;
};

// By radix, since comparing would take as long as a fifth of the walks. Positions past `limit`, which only a
// crafted file gives, may be left out of order.
void sortPositions(std::vector<uint64_t>& positions, uint64_t limit, const Control& control) {
  constexpr size_t kFewestForRadix = 256;
  constexpr unsigned kDigitBits = 9;
  if (positions.size() < kFewestForRadix) return std::sort(positions.begin(), positions.end());
  std::vector<uint64_t> sorted(positions.size());
  for (unsigned shift = 0; limit >> shift != 0; shift += kDigitBits) {
    std::array<size_t, 1U << kDigitBits> places{};
    for (const uint64_t position : positions) ++places[position >> shift & lowBits(kDigitBits)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), size_t{0});
    for (const uint64_t position : positions) {
      control.check();
      sorted[places[position >> shift & lowBits(kDigitBits)]++] = position;
    }
    positions.swap(sorted);
  }
}

}  // namespace

void turnRowsToPositions(const Index& index, std::span<uint64_t> rows, const Control& control) {
  if (rows.empty()) return;
  require(index.file.header().sampleRate > 0, "a count-only index cannot locate");
  Locator(index, rows).run(control);
}

void turnRowsToPositions(const Index& index, std::span<uint64_t> rows, QueryThreads& threads) {
  threads.share(rows.size(), kFewestRowsForThread, [&](uint64_t begin, uint64_t end) {
    turnRowsToPositions(index, rows.subspan(begin, end - begin), threads.control());
  });
}

void locateRows(const Index& index, Range rows, uint64_t length, Hit* hits, QueryThreads& threads) {
  std::vector<uint64_t> ends(rows.size());
  std::iota(ends.begin(), ends.end(), rows.lo);
  turnRowsToPositions(index, ends, threads);
  sortPositions(ends, index.file.rows(), threads.control());
  threads.share(ends.size(), kFewestRowsForThread, [&](uint64_t begin, uint64_t stop) {
    uint64_t document = 0;
    Extent extent{0, 0};
    for (uint64_t i = begin; i < stop; ++i) {
      const uint64_t end = ends[i];
      if (i == begin || end > extent.end) {
        threads.control().check();
        document = index.documents.at(end);
        extent = index.documents.extent(document);
      }
      if (end > extent.end || end < extent.begin + length) index.samples.section().failInconsistent();
      hits[i] = {document, end - length - extent.begin};
    }
  });
}

}  // namespace blockfm
