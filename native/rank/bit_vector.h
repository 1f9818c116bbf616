#pragma once

#include <utility>
#include <vector>

#include "platform/control.h"
#include "rank/bit_coding.h"
#include "store/section.h"

namespace blockfm {

// A bitvector of any length is cut into segments, one parcel each. A segment holds the full rank at the
// start of each stretch, and then a bit coding, which supplies the low 16 bits of every rank.
struct BitVectorLayout {
  static constexpr unsigned kSegmentShift = 21;
  static constexpr unsigned kStretchShift = 15;
  static constexpr size_t kRankBytes = sizeof(uint64_t) << (kSegmentShift - kStretchShift);
};

struct EncodedBitVector {
  std::vector<Bytes> segments;
  BitSizes sizes;
};

EncodedBitVector encodeBitVector(const BitString& bits, BitCoding coding, ProgressMeter meter);

template <class Bits>
class BitVector : BitVectorLayout {
 public:
  struct Probe {
    uint64_t onesBefore;
    uint32_t bit;
  };

  BitVector(Section section, uint64_t size)
      : segments_(std::move(section), (size >> kSegmentShift) + 1,
                  [size](const Section& source, size_t parcel, ByteView bytes) {
                    const uint64_t count = std::min(size - (parcel << kSegmentShift), lowBits(kSegmentShift));
                    source.expect(bytes.size() > kRankBytes &&
                                      Bits::isSound(bytes.subspan(kRankBytes), static_cast<uint32_t>(count)),
                                  parcel);
                    return bytes.data();
                  }),
        size_(size) {}

  const Section& section() const { return segments_.section(); }

  // The position may be the size, where the bit is zero.
  template <class Isa>
  BLOCKFM_INLINE Probe probe(uint64_t position) const {
    if (position > size_) section().failInconsistent();
    const uint8_t* segment = segments_[position >> kSegmentShift];
    const auto within = static_cast<uint32_t>(position & lowBits(kSegmentShift));
    const auto stretchRank = load<uint64_t>(segment + (within >> kStretchShift) * sizeof(uint64_t));
    auto cursor = Bits::seek(segment + kRankBytes, within);
    Bits::resolve(segment + kRankBytes, cursor);
    const RankedBit found = Bits::template access<Isa>(segment + kRankBytes, cursor);
    const uint64_t inStretch = stretchRank - load<uint64_t>(segment);
    return {stretchRank + static_cast<uint16_t>(found.onesBefore - inStretch), found.bit};
  }

 private:
  ParcelViews<const uint8_t*> segments_;
  uint64_t size_;
};

}  // namespace blockfm
