#pragma once

#include <vector>

#include "search/collection.h"

namespace blockfm {

struct OverlapRequest {
  uint64_t minLength;
  uint64_t sources;    // for each span
  uint64_t mostItems;  // spans and sources together
  uint64_t mostWork;   // in steps of a batch
};

// The spans of text i are firstSpans[i] up to firstSpans[i + 1], and likewise the sources of a span.
struct Overlaps {
  std::vector<uint64_t> firstSpans{0};
  std::vector<SharedSpan> spans;
  std::vector<uint64_t> firstSources{0};
  std::vector<Hit> sources;
  uint64_t work = 0;
};

// The shared spans of each text, with some places of each, sorted. Throws ERR_TOO_LARGE past a bound.
Overlaps findOverlaps(const Collection& collection, PackedPatterns texts, const OverlapRequest& request,
                      QueryThreads& threads);

}  // namespace blockfm
