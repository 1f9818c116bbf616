#pragma once

#include "search/index.h"
#include "search/query_threads.h"

namespace blockfm {

struct Hit {
  uint64_t document;
  uint64_t offset;
};

// Replaces each row with the length of its prefix. Each takes half the sample rate in LF steps, on average.
void turnRowsToPositions(const Index& index, std::span<uint64_t> rows, const Control& control);
void turnRowsToPositions(const Index& index, std::span<uint64_t> rows, QueryThreads& threads);

// Writes where the matches in `rows`, all `length` bytes long, begin. Sorted.
void locateRows(const Index& index, Range rows, uint64_t length, Hit* hits, QueryThreads& threads);

}  // namespace blockfm
