#pragma once

#include <vector>

#include "search/query_threads.h"
#include "search/span_scanner.h"

namespace blockfm {

struct SharedSpan {
  uint64_t start;
  uint64_t end;
  uint64_t count;
};

struct SpanLimits {
  uint64_t minLength;
  uint64_t mostSpans;

  // Throws ERR_TOO_LARGE if they are too many.
  void check(uint64_t spans) const;
};

// For each text, the stretches of `minLength` or more that occur in the index and cannot grow on either side,
// in order. A byte of a span costs one step, plus a search over the overlap of each span with the last.
std::vector<std::vector<RowSpan>> findSharedSpans(const Index& index, std::span<const ByteView> texts,
                                                  uint64_t minLength, SpanBudget& budget,
                                                  QueryThreads& threads);

// The same for one text, on this thread.
std::vector<SharedSpan> findSharedSpans(const Index& index, ByteView text, SpanLimits limits,
                                        const Control& control);

// Makes one list from those of several indexes: equal spans add up, and one inside another is dropped.
std::vector<SharedSpan> mergeSharedSpans(std::vector<SharedSpan> spans);

}  // namespace blockfm
