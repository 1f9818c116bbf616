#pragma once

#include "search/match/findings.h"

namespace blockfm {

struct MatchHit {
  Hit place;
  uint64_t length;
  uint64_t errors;
  uint64_t isReverse;
};

struct MatchList {
  std::vector<uint64_t> totals;  // for each query, paged or not
  std::vector<MatchHit> hits;    // by query, document, offset and strand
};

// Locates the runs. The result is sorted by query, start and strand.
std::vector<Match> placeMatches(const Index& index, const Findings::Kept& kept, QueryThreads& threads);

// One page of hits for each query, or none at all if they come to more than `mostHits`.
MatchList listMatches(const Collection& collection, Finder& finder, Page page, uint64_t mostHits,
                      QueryThreads& threads);

}  // namespace blockfm
