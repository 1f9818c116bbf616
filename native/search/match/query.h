// A query that TypeScript has compiled to automata, and the choice of how to answer it:
//
//   walk    the index with the automaton. Cheap if few strings of the text start like a match.
//   check   the text around the hits of a _seed_, a part that every match has. Cheap if one is rare.
//   scan    all the text. Cheap if there is little.
//
// The index tells what the last two would cost, but only trying tells that of the walk. So the walk gets
// half as long as the cheaper of the others.
#pragma once

#include <memory>
#include <optional>

#include "search/match/findings.h"
#include "search/match/scanner.h"

namespace blockfm {

// Never changes, so threads may share it.
struct Query {
  enum class Plan : uint8_t { kCheapest, kWalk, kCheck, kScan };

  struct Strand {
    Program program;
    std::vector<Program> seeds;
    bool isReverse;
  };

  std::vector<Strand> strands;
  uint64_t shortest;  // about how long a match is at least, in bytes
  Plan plan;          // tests force each in turn
};

class QueryFinder final : public Finder {
 public:
  // `mostWork` bounds each way of answering each query in each file.
  QueryFinder(std::vector<std::shared_ptr<const Query>> queries, uint64_t mostWork, Control& control)
      : queries_(std::move(queries)), mostWork_(mostWork), control_(control), budget_(control, 0) {}

  size_t queries() const override { return queries_.size(); }
  void find(const Index& index, Findings& findings) override;
  void measure(const Index& index, std::span<Match> matches) override;

  // Places of which each match of a query holds one, unless reading around them costs as much as a scan.
  std::optional<Findings::Kept> findPoints(const Index& index, uint32_t query);

 private:
  struct Seeds {
    uint64_t count;
    Findings::Kept hits;
  };

  struct Task {
    const Index& index;
    const Query& query;
    const Query::Strand& strand;
    MatchFacts facts;
    Findings& findings;
  };

  template <class Way>
  bool attempt(Findings& findings, uint32_t query, uint64_t work, Way way);
  void answer(const Task& task);
  std::optional<Seeds> rarestSeeds(const Task& task);
  void checkAround(const Task& task, Seeds& seeds);
  void scan(const Task& task);
  void measureStrand(const Index& index, const Query& query, const Query::Strand& strand,
                     std::span<Match> matches);

  std::vector<std::shared_ptr<const Query>> queries_;
  uint64_t mostWork_;
  Control& control_;
  Budget budget_;
};

}  // namespace blockfm
