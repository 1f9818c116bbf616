#include "rank/plain_bits.h"

#include <algorithm>

namespace blockfm {
namespace {

constexpr unsigned kPieceBits = 48;

uint64_t runsFor(uint64_t count) { return count / PlainBits::kRunBits + 1; }

}  // namespace

BitSizes PlainBits::encode(const BitString& source, uint64_t begin, uint64_t end, Bytes& out) {
  const uint64_t runs = runsFor(end - begin);
  out.resize(out.size() + runs * kRunBytes);
  uint8_t* run = out.data() + out.size() - runs * kRunBytes;
  unsigned ones = 0;
  for (uint64_t at = begin; at <= end; run += kRunBytes) {
    const auto onesBefore = static_cast<uint16_t>(ones);
    for (unsigned filled = 0; filled < kRunBits; filled += kPieceBits, at += kPieceBits) {
      const auto width = static_cast<unsigned>(std::min<uint64_t>(kPieceBits, end - std::min(at, end)));
      const uint64_t piece = source.read(at, width);
      store(run + filled / 8, piece);
      ones += popcount(piece);
    }
    store(run + kCounterOffset, onesBefore);
  }
  return {runs * kCounterOffset, runs * (kRunBytes - kCounterOffset)};
}

bool PlainBits::isSound(ByteView bytes, uint32_t count) { return runsFor(count) * kRunBytes <= bytes.size(); }

uint32_t PlainBits::decode(const uint8_t* bits, uint32_t begin, uint32_t end, BitString& out) {
  for (size_t run = begin / kRunBits; run * kRunBits < end; ++run) {
    for (unsigned filled = 0; filled < kRunBits; filled += kPieceBits) {
      out.append(loadBits(bits + run * kRunBytes, filled, kPieceBits), kPieceBits);
    }
  }
  return begin % kRunBits;
}

}  // namespace blockfm
