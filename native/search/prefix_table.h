#pragma once

#include <array>
#include <atomic>
#include <bit>

#include "platform/pages.h"
#include "search/bwt.h"

namespace blockfm {

// The ranges of the text's commonest prefixes, as a trie with four bytes on each edge, held in a hash
// table. The first steps of a search are the dearest, since a wide range spans two blocks; one look-up
// replaces four of them. Searches fill the table as they go, so opening costs nothing. Only a string
// that is common in the text gets in, never one that is merely asked for often, and none is replaced.
class PrefixTable {
 public:
  static constexpr size_t kStride = 4;
  static constexpr size_t kMaxDepth = 8;

  using Node = uint32_t;
  static constexpr Node kNone = 0;
  static constexpr Node kRoot = 0x7fffffff;

  explicit PrefixTable(uint64_t rows)
      : buckets_(std::clamp<uint64_t>(rows / kRowsPerBucket, 16, kMaxBuckets)),
        rowBits_(static_cast<unsigned>(std::bit_width(rows))),
        leastCount_(std::max<uint64_t>(2, rows / buckets_.size() / kWays / 2)) {}

  static uint64_t keyOf(Node parent, const uint8_t* bytes) {
    return uint64_t{parent} << 32 | load<uint32_t>(bytes);
  }

  void prefetchFor(uint64_t key) const { prefetch(&buckets_[bucketOf(key)]); }

  // Sets the range only if the key is there.
  Node find(uint64_t key, Range& range) const {
    const size_t index = bucketOf(key);
    const Bucket& bucket = buckets_[index];
    const auto match = [&](unsigned way) {
      return static_cast<unsigned>(bucket.keys[way].load(std::memory_order_acquire) == key) << way;
    };
    static_assert(kWays == 4);
    const unsigned matches = match(0) | match(1) | match(2) | match(3);
    if (matches == 0) return kNone;
    const unsigned way = std::countr_zero(matches);
    const uint64_t value = bucket.values[way].load(std::memory_order_relaxed);
    range.lo = value & lowBits(rowBits_);
    range.hi = range.lo + (value >> rowBits_);
    return nodeAt(index, way);
  }

  // Gives the key a node if its range is wide enough and there is room. Safe between threads: a slot is
  // claimed, filled and then published, once.
  Node offer(uint64_t key, Range range) const {
    if (range.size() < leastCount_ || range.size() >> (64 - rowBits_) != 0) return kNone;
    const size_t index = bucketOf(key);
    Bucket& bucket = buckets_[index];
    for (unsigned way = 0; way < kWays; ++way) {
      uint64_t present = bucket.keys[way].load(std::memory_order_relaxed);
      if (present == 0 && bucket.keys[way].compare_exchange_strong(present, kClaimed)) {
        bucket.values[way].store(range.size() << rowBits_ | range.lo, std::memory_order_relaxed);
        bucket.keys[way].store(key, std::memory_order_release);
        present = key;
      }
      if (present == key) return nodeAt(index, way);
    }
    return kNone;
  }

 private:
  static constexpr unsigned kWays = 4;
  static constexpr uint64_t kRowsPerBucket = 2048;  // a quarter of a bit for each byte of text
  static constexpr uint64_t kMaxBuckets = 1 << 18;  // 16 MiB
  static constexpr uint64_t kClaimed = 1;           // no key: its parent would be kNone

  struct Bucket {
    std::array<std::atomic<uint64_t>, kWays> keys;
    std::array<std::atomic<uint64_t>, kWays> values;
  };

  static Node nodeAt(size_t bucket, unsigned way) { return static_cast<Node>(bucket * kWays + way + 1); }

  size_t bucketOf(uint64_t key) const { return ((key * 0x9e3779b97f4a7c15 >> 32) * buckets_.size()) >> 32; }

  PageArray<Bucket> buckets_;
  unsigned rowBits_;
  uint64_t leastCount_;
};

}  // namespace blockfm
