#pragma once

#include <vector>

#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

struct Hit {
  uint64_t document;
  uint64_t offset;
};

// Where the matches in `rows`, all `length` bytes long, begin. Sorted. Each takes half the sample rate
// in LF steps, on average.
std::vector<Hit> locateRows(const Index& index, Range rows, uint64_t length, const Control& control);

}  // namespace blockfm
