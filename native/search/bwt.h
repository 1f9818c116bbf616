#pragma once

#include <cstdint>
#include <span>

#include "rank/alphabet.h"
#include "store/bytes.h"

namespace blockfm {

// Rows lo up to hi: the prefixes of the text that end with some pattern.
struct Range {
  uint64_t lo;
  uint64_t hi;

  uint64_t size() const { return hi - lo; }
};

struct Step {
  Range range;
  uint32_t symbol;
  uint32_t tag;  // the caller's own
};

struct Move {
  uint64_t row;
  uint32_t symbol;
  uint32_t tag;  // the caller's own
};

// Searches in flight at once: enough to hide the latency of memory, few enough to stay in the L1 cache.
constexpr size_t kBatch = 256;

// What every variant can do with its BWT. Each call is a whole batch or a whole pattern, so the virtual
// call costs nothing. Rows that come back are always in range; ERR_CORRUPT is thrown otherwise.
class Bwt {
 public:
  Bwt() = default;
  Bwt(const Bwt&) = delete;
  Bwt& operator=(const Bwt&) = delete;
  virtual ~Bwt() = default;

  // One step of backward search for each of up to kBatch ranges. An empty range keeps its exact place.
  // After a boundary, the edges need IndexFile::edgeAfterBoundary.
  virtual void extend(std::span<Step> steps) const = 0;

  // The same, but an empty range may lie anywhere, which is quicker where most symbols are not there.
  virtual void tryExtend(std::span<Step> steps) const { extend(steps); }

  // Extends one range by as many of the bytes as leave it non-empty, and returns how many that is.
  virtual size_t narrow(Range& range, ByteView bytes) const = 0;

  // One LF step for each of up to kBatch rows: the symbol that follows it, and the row that it leads to.
  virtual void advance(std::span<Move> moves) const = 0;

  // Whether batches are waiting for the disk, so that asking early for pages is worth its cost.
  virtual bool isPaging() const { return false; }
};

}  // namespace blockfm
