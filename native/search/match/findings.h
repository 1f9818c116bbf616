#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "search/collection.h"

namespace blockfm {

// What is known of a hit besides its place.
struct MatchFacts {
  uint32_t query;
  uint32_t length;  // 0 until it is measured
  uint8_t errors;
  bool isReverse;  // on the other strand
};

struct Match {
  uint64_t start;  // a position in the indexed text
  MatchFacts facts;
};

// Hits that are not located yet: each starts `depth` symbols before the end of one of the rows.
struct RowRun {
  Range rows;
  uint32_t depth;
  MatchFacts facts;
};

// Counts the hits of a batch of queries, and keeps one page for each, in the order in which they are added.
// If the pages come to more than `mostKept` hits in all, it only goes on counting.
class Findings {
 public:
  // Those of one file.
  struct Kept {
    std::vector<RowRun> runs;
    std::vector<Match> matches;
  };

  // What `rewind` needs.
  struct Mark {
    uint64_t count;
    uint64_t kept;
    size_t runs;
    size_t matches;
  };

  Findings(size_t queries, Page page, uint64_t mostKept)
      : counts_(queries), page_(page), mostKept_(mostKept) {}

  const std::vector<uint64_t>& counts() const { return counts_; }
  bool hasOverflowed() const { return keptCount_ > mostKept_; }
  bool keepsHits() const { return page_.limit > 0 && !hasOverflowed(); }

  // Hands over what was kept since the last call.
  Kept take() { return std::exchange(kept_, {}); }

  // Only if no hits are kept.
  void addCount(uint32_t query, uint64_t count) { counts_[query] += count; }

  void add(RowRun run) {
    const Range chosen = choose(run.facts.query, run.rows.size());
    run.rows = {run.rows.lo + chosen.lo, run.rows.lo + chosen.hi};
    if (chosen.size() > 0) kept_.runs.push_back(run);
  }

  void add(const Match& match) {
    if (choose(match.facts.query, 1).size() > 0) kept_.matches.push_back(match);
  }

  // In between, only this query's hits may be added.
  Mark mark(uint32_t query) const {
    return {counts_[query], keptCount_, kept_.runs.size(), kept_.matches.size()};
  }
  void rewind(uint32_t query, const Mark& mark) {
    counts_[query] = mark.count;
    keptCount_ = mark.kept;
    kept_.runs.resize(mark.runs);
    kept_.matches.resize(mark.matches);
  }

 private:
  // Which of a query's next `count` hits to keep.
  Range choose(uint32_t query, uint64_t count) {
    const uint64_t before = std::exchange(counts_[query], counts_[query] + count);
    const auto among = [&](uint64_t place) { return std::clamp(place, before, before + count) - before; };
    const Range chosen{among(page_.skip), among(page_.skip + page_.limit)};
    keptCount_ += chosen.size();
    return hasOverflowed() ? Range{0, 0} : chosen;
  }

  std::vector<uint64_t> counts_;
  Page page_;
  uint64_t mostKept_;
  uint64_t keptCount_ = 0;
  Kept kept_;
};

// A batch of queries of one kind, for one thread.
class Finder {
 public:
  Finder() = default;
  Finder(const Finder&) = delete;
  Finder& operator=(const Finder&) = delete;
  virtual ~Finder() = default;

  virtual size_t queries() const = 0;

  // Adds the hits in one file, each query's in an order that depends only on it and on the file. Throws
  // TooBroad for a query that would take too long.
  virtual void find(const Index& index, Findings& findings) = 0;

  // Gives a length and errors to those that lack them. The matches are sorted by query and start.
  virtual void measure(const Index& /*index*/, std::span<Match> /*matches*/) {}
};

}  // namespace blockfm
