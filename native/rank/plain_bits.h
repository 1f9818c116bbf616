#pragma once

#include "rank/bit_coding.h"
#include "store/bytes.h"

namespace blockfm {

// Uncompressed bits in runs of 32 bytes: 240 bits, then the count of ones before them. A rank reads
// one cache line.
struct PlainBits {
  static constexpr bool kIndirect = false;
  static constexpr uint32_t kRunBits = 240;
  static constexpr uint32_t kRunBytes = 32;
  static constexpr uint32_t kCounterOffset = kRunBits / 8;

  struct Cursor {
    const uint8_t* line;
    uint64_t bit;
  };

  static BLOCKFM_INLINE Cursor seek(const uint8_t* bits, uint32_t position) {
    const size_t run = position / kRunBits;
    return {bits + run * kRunBytes, position - run * kRunBits};
  }

  static BLOCKFM_INLINE void resolve(const uint8_t* /*bits*/, Cursor& /*cursor*/) {}
  static BLOCKFM_INLINE void resolve(const uint8_t* /*bits*/, Cursor& /*first*/, Cursor& /*second*/) {}

  template <class Isa>
  static BLOCKFM_INLINE uint32_t rank(const Cursor& cursor) {
    return load<uint16_t>(cursor.line + kCounterOffset) + Isa::countOnes(cursor.line, cursor.bit);
  }

  template <class Isa>
  static BLOCKFM_INLINE RankPair ranks(const uint8_t* /*bits*/, const Cursor& first, const Cursor& second) {
    return {rank<Isa>(first), rank<Isa>(second)};
  }

  template <class Isa>
  static BLOCKFM_INLINE RankedBit access(const uint8_t* /*bits*/, const Cursor& cursor) {
    return {rank<Isa>(cursor), static_cast<uint32_t>(cursor.line[cursor.bit / 8] >> (cursor.bit % 8) & 1)};
  }

  // Appends bits [begin, end) of `source`, with ranks that start from zero.
  static BitSizes encode(const BitString& source, uint64_t begin, uint64_t end, Bytes& out);

  // Whether no query on `count` bits can read outside `bytes`.
  static bool isSound(ByteView bytes, uint32_t count);

  // Appends whole runs that cover [begin, end) to an empty string, and returns where `begin` is in it.
  static uint32_t decode(const uint8_t* bits, uint32_t begin, uint32_t end, BitString& out);
};

}  // namespace blockfm
