#pragma once

#include "search/index.h"
#include "search/query_threads.h"

namespace blockfm {

struct Hit {
  uint64_t document;
  uint64_t offset;
};

// Writes where the matches in `rows`, all `length` bytes long, begin. Sorted. Each takes half the sample rate
// in LF steps, on average.
void locateRows(const Index& index, Range rows, uint64_t length, Hit* hits, QueryThreads& threads);

}  // namespace blockfm
