#pragma once

#include "rank/rrr_bits.h"
#include "store/bytes.h"

namespace blockfm {

// The instruction set that every processor has. Others replace what they can do better.
struct ScalarIsa {
  // The parts of decoding RRR that an instruction set may speed up.
  struct Rrr : RrrTables::BinarySearch {
    static BLOCKFM_INLINE uint32_t sumClasses(const RrrTables& tables, const uint8_t* group, uint32_t place) {
      return RrrBits::sumClasses(tables, group, place);
    }
  };

  static constexpr size_t kWalksAhead = 24;
  static constexpr bool kFetchesPages = false;

  static BLOCKFM_INLINE void fetch(const void* address) { prefetch(address); }

  // The ones among the first `count` of 256 bits, without a branch.
  static BLOCKFM_INLINE uint32_t countOnes(const uint8_t* run, uint64_t count) {
    const uint32_t words = popcount(load<uint64_t>(run)) << 8 | popcount(load<uint64_t>(run + 8)) << 16 |
                           popcount(load<uint64_t>(run + 16)) << 24;
    // The product holds, in byte w, the ones before word w.
    const uint64_t byte = count / 64 * 8;
    return (words * 0x010101 >> byte & 0xff) + popcount(load<uint64_t>(run + byte) & lowBits(count % 64));
  }
};

}  // namespace blockfm
