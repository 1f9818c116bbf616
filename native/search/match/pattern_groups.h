// What the finders share that walk a group of patterns at once.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "search/match/budget.h"
#include "search/match/findings.h"

namespace blockfm {

// A group has more results than it should hold at once.
class Crowded : public TooBroad {};

constexpr size_t kMostRunsInGroup = size_t{1} << 22;

template <class Run>
void keepInGroup(std::vector<Run>& runs, const Run& run) {
  if (runs.size() == kMostRunsInGroup) throw Crowded();
  runs.push_back(run);
}

// Calls search(begin, end) on groups that cover the patterns. One that is crowded must have added no
// findings, and is tried again in halves.
template <class Search>
void inGroups(size_t patterns, size_t groupSize, Search search) {
  for (size_t begin = 0; begin < patterns;) {
    const size_t end = std::min(patterns, begin + groupSize);
    try {
      search(static_cast<uint32_t>(begin), static_cast<uint32_t>(end));
      begin = end;
    } catch (const Crowded&) {
      if (end - begin == 1) throw;
      groupSize = (end - begin) / 2;
    }
  }
}

// A walk's order depends on the other patterns in it, and a page must not.
inline bool comesFirst(const RowRun& a, const RowRun& b) {
  return std::tie(a.facts.query, a.facts.isReverse, a.rows.lo, a.depth) <
         std::tie(b.facts.query, b.facts.isReverse, b.rows.lo, b.depth);
}

}  // namespace blockfm
