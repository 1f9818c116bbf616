// The ranks of rank/digit_lines.h, for a vector of positions.
#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

// A 64-bit address in each lane.
template <class Lanes>
struct LaneAddress {
  Lanes high;
  Lanes low;

  static BLOCKFM_INLINE LaneAddress load(const uint8_t* const* addresses) {
    const std::array<Lanes, 2> halves = Lanes::loadAddresses(addresses);
    return {halves[0], halves[1]};
  }

  // Offsets are below 2^31, so a carry shows as the top bit of `low` falling.
  BLOCKFM_INLINE LaneAddress operator+(Lanes offset) const {
    const Lanes sum = low + offset;
    return {high + (low.without(sum) >> 31), sum};
  }

  BLOCKFM_INLINE void store(const uint8_t** addresses) const { Lanes::storeAddresses(addresses, high, low); }
};

// A position in each lane, between working out where it lies and reading there.
template <class Lanes, class Units>
class LaneCursor {
 public:
  static constexpr bool kIsQuad = Units::kArity == 4;

  using Words = std::array<Lanes, 4>;
  struct Planes {
    Words low;
    Words high;  // of digits only
  };

  // The string starts `offset` bytes after `base`, on a cache line.
  BLOCKFM_INLINE void aim(LaneAddress<Lanes> base, Lanes offset, Lanes position) {
    // Divisions by 232 and by 240, exact up to kMaxQuadDigits and kLeafOrigin.
    const Lanes unit = kIsQuad ? (position >> 3) * 18079 >> 19 : (position >> 4) * 34953 >> 19;
    const Lanes first = unit * Units::kPlaces;
    const Lanes pastMiddle = position - first - kMiddlePlace;
    isLeft_ = pastMiddle.isNegative();
    inHalf_ = pastMiddle + (isLeft_ & kMiddlePlace);
    known_ = kIsQuad ? first + kMiddlePlace : position;
    const LaneAddress<Lanes> at = base + (offset + (unit << Units::kByteShift));
    Lanes::storeAddresses(halves_.data(), at.high, at.low + Lanes(kMiddleByte).without(isLeft_));
    Lanes::storeAddresses(units_.data(), at.high, at.low);
  }

  const uint8_t* const* lines() const { return units_.data(); }

  BLOCKFM_INLINE Planes read() const {
    const Words low = Lanes::template gather<4>(halves_.data(), 0);
    return {low, kIsQuad ? Lanes::template gather<4>(halves_.data(), Units::kPlaneBytes) : low};
  }

  BLOCKFM_INLINE Lanes digitIn(const Planes& planes) const {
    return kIsQuad ? bitIn(planes.low) | bitIn(planes.high) << 1 : bitIn(planes.low);
  }

  // How far a position may be ahead of the cursor's, and still lie in the same half of the unit.
  BLOCKFM_INLINE Lanes room() const {
    return Lanes(Units::kPlaces - kMiddlePlace - 1) + (isLeft_ & (2 * kMiddlePlace - Units::kPlaces)) -
           inHalf_;
  }

  // Modulo 2^16, at each of these distances from the cursor. They must be within its room.
  template <size_t kCount>
  BLOCKFM_INLINE std::array<Lanes, kCount> ranks(const Planes& planes, Lanes digit,
                                                 std::array<Lanes, kCount> ahead) const {
    const Lanes lowIsClear = (digit & 1) - 1;
    if constexpr (kIsQuad) {
      const Lanes highIsClear = (digit >> 1) - 1;
      Words matches;
      for (size_t i = 0; i < 4; ++i)
        matches[i] = (planes.low[i] ^ lowIsClear) & (planes.high[i] ^ highIsClear);
      const std::array<Lanes, 2> counts = Lanes::template gather<2>(units_.data(), Units::kCountsAt);
      const Lanes ones = counts[0] >> 16;
      const Lanes threes = counts[1] >> 16;
      const Lanes zeros = known_ - ones - counts[1] - threes;
      const Lanes atMiddle =
          highIsClear.select(lowIsClear.select(zeros, ones), lowIsClear.select(counts[1], threes));
      for (Lanes& each : ahead) each = atMiddle + fromMiddle(matches, inHalf_ + each);
    } else {
      const Lanes atMiddle = Lanes::template gather<1>(units_.data(), Units::kCountsAt)[0] >> 16;
      for (Lanes& each : ahead) {
        const Lanes ones = atMiddle + fromMiddle(planes.low, inHalf_ + each);
        each = lowIsClear.select(known_ + each - ones, ones);
      }
    }
    return ahead;
  }

  BLOCKFM_INLINE Lanes rank(const Planes& planes, Lanes digit) const {
    return ranks<1>(planes, digit, {Lanes(0U)})[0];
  }

 private:
  BLOCKFM_INLINE Lanes bitIn(const Words& words) const {
    const Lanes isOdd = (inHalf_ << 26).isNegative();
    const Lanes isLate = (inHalf_ << 25).isNegative();
    return isLate.select(isOdd.select(words[3], words[2]), isOdd.select(words[1], words[0]))
               .shiftedRight(inHalf_ & 31) &
           1;
  }

  // The ones between the position and the middle of its unit: negative in the left half.
  BLOCKFM_INLINE Lanes fromMiddle(const Words& words, Lanes inHalf) const {
    const Lanes isRight = isLeft_ ^ ~0U;
    Words between;
    for (uint32_t i = 0; i < 4; ++i) {
      const Lanes fromHereOn = Lanes(~0U).shiftedLeft(i == 0 ? inHalf : inHalf.reducedBy(32 * i));
      between[i] = words[i] & (fromHereOn ^ isRight);
    }
    between[3] = between[3] & static_cast<uint32_t>(lowBits(kMiddlePlace % 32));
    return (Lanes::countOnes(between) ^ isLeft_) - isLeft_;
  }

  Lanes isLeft_;
  Lanes inHalf_;
  Lanes known_;  // the position whose count of zeros follows from the other counts
  std::array<const uint8_t*, Lanes::kWidth> halves_;
  std::array<const uint8_t*, Lanes::kWidth> units_;
};

}  // namespace blockfm
