#include "rank/bit_vector.h"

#include "rank/plain_bits.h"
#include "rank/rrr_bits.h"

namespace blockfm {

EncodedBitVector encodeBitVector(const BitString& bits, BitCoding coding, ProgressMeter meter) {
  constexpr uint64_t kSegmentBits = uint64_t{1} << BitVectorLayout::kSegmentShift;
  constexpr uint64_t kStretchBits = uint64_t{1} << BitVectorLayout::kStretchShift;
  const auto encode = coding == BitCoding::kRrr ? RrrBits::encode : PlainBits::encode;
  const uint64_t segments = bits.size() / kSegmentBits + 1;
  EncodedBitVector encoded;
  uint64_t ones = 0;
  for (uint64_t begin = 0; begin <= bits.size(); begin += kSegmentBits) {
    const uint64_t end = std::min(bits.size(), begin + kSegmentBits);
    Bytes& segment = encoded.segments.emplace_back(BitVectorLayout::kRankBytes);
    for (uint64_t at = begin; at < begin + kSegmentBits; at += kStretchBits) {
      store(&segment[(at - begin) / kStretchBits * sizeof ones], ones);
      if (at < end) ones += bits.countOnes(at, std::min(end, at + kStretchBits));
    }
    const BitSizes sizes = encode(bits, begin, end, segment);
    encoded.sizes.bits += sizes.bits;
    encoded.sizes.counters += sizes.counters + BitVectorLayout::kRankBytes;
    meter.part(1.0 / static_cast<double>(segments)).finish();
  }
  return encoded;
}

}  // namespace blockfm
