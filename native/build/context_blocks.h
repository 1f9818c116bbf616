#pragma once

#include <vector>

#include "build/sorted_chunk.h"
#include "platform/control.h"

namespace blockfm {

// A block costs the entropy of its symbols, but no less than a bit for each unless they are all the
// same, plus a header for every `longestTree` rows or part of that.
struct BlockCosts {
  double headerBits;
  double headerBitsPerSymbol;
  uint64_t longestTree;
};

// The first rows of the cheapest partition of the BWT into context blocks, each a node of the suffix
// tree. One bottom-up pass over the LCP array: linear time for a fixed alphabet. Throws ERR_MEMORY if
// the open nodes, as many as the tree is deep, would take more than `stackBytes`.
std::vector<uint32_t> findContextBlocks(const SortedChunk& chunk, BlockCosts costs, uint64_t stackBytes,
                                        ProgressMeter meter);

}  // namespace blockfm
