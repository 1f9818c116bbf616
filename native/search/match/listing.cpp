#include "search/match/listing.h"

#include <numeric>
#include <tuple>

#include "search/match/pattern_finders.h"

namespace blockfm {
namespace {

class ExactFinder final : public Finder {
 public:
  explicit ExactFinder(PatternBatch batch) : batch_(batch) {}

  size_t queries() const override { return batch_.patterns.size(); }

  void find(const Index& index, Findings& findings) override {
    std::vector<Range> ranges(queries());
    findRanges(index, batch_.patterns, ranges.data(), batch_.control);
    for (uint32_t query = 0; query < ranges.size(); ++query) {
      const auto length = static_cast<uint32_t>(batch_.patterns[query].size());
      findings.add(RowRun{ranges[query], length, {query, length, 0, false}});
    }
  }

 private:
  PatternBatch batch_;
};

}  // namespace

std::unique_ptr<Finder> exactFinder(PatternBatch batch) { return std::make_unique<ExactFinder>(batch); }

std::vector<Match> placeMatches(const Index& index, const Findings::Kept& kept, QueryThreads& threads) {
  std::vector<uint64_t> ends;
  for (const RowRun& run : kept.runs) {
    ends.resize(ends.size() + run.rows.size());
    std::iota(ends.end() - static_cast<ptrdiff_t>(run.rows.size()), ends.end(), run.rows.lo);
  }
  turnRowsToPositions(index, ends, threads);
  std::vector<Match> matches;
  matches.reserve(kept.matches.size() + ends.size());
  for (const RowRun& run : kept.runs) {
    for (const uint64_t position : std::span(ends).subspan(matches.size(), run.rows.size())) {
      // The boundary after the whole text leads back to its start.
      const uint64_t end = position == 0 ? index.file.rows() : position;
      if (end < run.depth) index.samples.section().failInconsistent();
      matches.push_back({end - run.depth, run.facts});
    }
  }
  matches.insert(matches.end(), kept.matches.begin(), kept.matches.end());
  std::sort(matches.begin(), matches.end(), [&](const Match& a, const Match& b) {
    threads.control().check();
    return std::tie(a.facts.query, a.start, a.facts.isReverse) <
           std::tie(b.facts.query, b.start, b.facts.isReverse);
  });
  return matches;
}

MatchList listMatches(const Collection& collection, Finder& finder, Page page, uint64_t mostHits,
                      QueryThreads& threads) {
  Findings findings(finder.queries(), page, mostHits);
  std::vector<Findings::Kept> kept;
  for (const auto& part : collection.parts()) {
    finder.find(*part, findings);
    kept.push_back(findings.take());
  }
  MatchList list{findings.counts(), {}};
  if (!findings.keepsHits()) return list;

  std::vector<uint64_t> places;
  uint64_t size = 0;
  for (const uint64_t total : list.totals)
    places.push_back(std::exchange(size, size + std::min(page.limit, total - std::min(total, page.skip))));
  list.hits.resize(size);
  for (size_t part = 0; part < kept.size(); ++part) {
    const Index& index = *collection.parts()[part];
    std::vector<Match> matches = placeMatches(index, std::exchange(kept[part], {}), threads);
    finder.measure(index, matches);
    uint64_t document = 0;
    Extent extent{0, 0};
    for (const auto& [start, facts] : matches) {
      if (start < extent.begin || start >= extent.end) {
        threads.control().check();
        document = index.documents.at(start);
        extent = index.documents.extent(document);
      }
      if (start < extent.begin || start + facts.length > extent.end)
        index.samples.section().failInconsistent();
      list.hits[places[facts.query]++] = {{collection.firstDocumentOf(part) + document, start - extent.begin},
                                          facts.length,
                                          facts.errors,
                                          facts.isReverse ? 1U : 0U};
    }
  }
  return list;
}

}  // namespace blockfm
