// A bit coding (PlainBits, RrrBits) stores up to 2^23 bits and gives their ranks modulo 2^16, which is
// enough inside a block. A query goes in stages, so that a batch can prefetch between them:
//
//   Cursor cursor = seek(bits, position);   prefetch(cursor.line);
//   resolve(bits, cursor);            only where kIndirect; prefetches the second line itself
//   ranks<Isa>(bits, cursor, cursor)  or  access<Isa>(bits, cursor)
//
// A position may equal the number of bits.
#pragma once

#include <cstdint>

namespace blockfm {

enum class BitCoding : uint8_t { kPlain, kRrr };

struct RankPair {
  uint32_t first;
  uint32_t second;
};

struct RankedBit {
  uint32_t onesBefore;
  uint32_t bit;
};

// How the encoded size divides, for statistics.
struct BitSizes {
  uint64_t bits = 0;
  uint64_t counters = 0;
};

}  // namespace blockfm
