#pragma once

#include <vector>

#include "search/collection.h"

namespace blockfm {

struct ContinuationRequest {
  bool inWords;
  uint64_t length;  // in words or bytes
  uint64_t limit;
  uint64_t longest;    // bytes of one continuation
  uint64_t mostBytes;  // of memory
  uint64_t mostWork;   // in steps of a batch
};

// Excerpt i follows the prefix counts[i] times.
struct Continuations : Excerpts {
  std::vector<uint64_t> counts;
};

// The commonest strings that follow the prefix, with ties in byte order. Words end before white space or with
// the document. After the empty prefix they start at the start of a word. Throws ERR_TOO_LARGE past a bound.
Continuations findContinuations(const Collection& collection, ByteView prefix,
                                const ContinuationRequest& request, const Control& control);

}  // namespace blockfm
