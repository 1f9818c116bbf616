// The two strings that a quad superblock's trees are made of: digits of two bits, and plain bits. Each is
// cut into units that a rank reads in one cache line.
//
//   line of digits, 64 bytes   | 232 low bits | 232 high bits | count of 1s | of 2s | of 3s |
//   run of bits, 32 bytes      | 240 bits | count of 1s |
//
// The counts take 16 bits each. They run from the start of the string, modulo 2^16, up to place 120 of the
// unit. A rank adds or subtracts what lies between there and its own place, so it reads at most 16 bytes of
// each plane of bits. The count of 0s is what the others leave.
#pragma once

#include <array>
#include <span>

#include "rank/bit_coding.h"
#include "store/bytes.h"

namespace blockfm {

constexpr uint32_t kMiddlePlace = 120;
constexpr uint32_t kMiddleByte = kMiddlePlace / 8;

// For each place of a unit, the bits between it and the middle, within the 16 bytes of its half.
alignas(16) inline constexpr auto kBitsToMiddle = [] {
  std::array<std::array<uint64_t, 2>, size_t{2} * kMiddlePlace> masks{};
  const auto below = [](uint32_t end, uint32_t word) {
    return end <= 64 * word ? 0 : end >= 64 * word + 64 ? ~uint64_t{0} : lowBits(end % 64);
  };
  for (uint32_t place = 0; place < masks.size(); ++place) {
    for (uint32_t word = 0; word < 2; ++word) {
      masks[place][word] = place < kMiddlePlace ? below(kMiddlePlace, word) & ~below(place, word)
                                                : below(place - kMiddlePlace, word);
    }
  }
  return masks;
}();

// A position in a string of units that hold `kPlaces` in `kBytes`.
template <uint32_t kPlaces, uint32_t kBytes>
struct UnitCursor {
  BLOCKFM_INLINE UnitCursor(const uint8_t* units, uint32_t position)
      : unit(units + size_t{position / kPlaces} * kBytes),
        place(position % kPlaces),
        middle(position - place + kMiddlePlace),
        isLeft(0U - static_cast<uint32_t>(place < kMiddlePlace)) {}

  // One word of the half, in the plane that starts at this byte of the unit.
  BLOCKFM_INLINE uint64_t word(size_t plane, size_t index) const {
    return load<uint64_t>(unit + plane + (kMiddleByte & ~isLeft) + 8 * index);
  }

  BLOCKFM_INLINE uint32_t fromMiddle(uint64_t firstWord, uint64_t secondWord) const {
    const uint32_t ones =
        popcount(firstWord & kBitsToMiddle[place][0]) + popcount(secondWord & kBitsToMiddle[place][1]);
    return (ones ^ isLeft) - isLeft;
  }

  const uint8_t* unit;
  uint32_t place;
  uint32_t middle;
  uint32_t isLeft;  // all ones or none
};

struct DigitLines {
  static constexpr uint32_t kArity = 4;
  static constexpr uint32_t kPlaces = 232;
  static constexpr uint32_t kByteShift = 6;
  static constexpr uint32_t kPlaneBytes = kPlaces / 8;
  static constexpr uint32_t kCountsAt = 56;  // of the eight bytes that end with the counts

  using Cursor = UnitCursor<kPlaces, 1U << kByteShift>;

  // Modulo 2^16.
  static BLOCKFM_INLINE uint32_t rank(const uint8_t* lines, uint32_t position, uint32_t digit) {
    const Cursor at(lines, position);
    const uint64_t flipLow = uint64_t{digit & 1} - 1;
    const uint64_t flipHigh = uint64_t{digit >> 1} - 1;
    const uint64_t counts = load<uint64_t>(at.unit + kCountsAt) & ~uint64_t{0xffff};
    const uint64_t zeros = (at.middle - (counts >> 16) - (counts >> 32) - (counts >> 48)) & 0xffff;
    return static_cast<uint32_t>((counts | zeros) >> 16 * digit) +
           at.fromMiddle((at.word(0, 0) ^ flipLow) & (at.word(kPlaneBytes, 0) ^ flipHigh),
                         (at.word(0, 1) ^ flipLow) & (at.word(kPlaneBytes, 1) ^ flipHigh));
  }
};

struct BitRuns {
  static constexpr uint32_t kArity = 2;
  static constexpr uint32_t kPlaces = 240;
  static constexpr uint32_t kByteShift = 5;
  static constexpr uint32_t kPlaneBytes = kPlaces / 8;
  static constexpr uint32_t kCountsAt = 28;  // of the four bytes that end with the count

  using Cursor = UnitCursor<kPlaces, 1U << kByteShift>;

  // Modulo 2^16.
  static BLOCKFM_INLINE uint32_t rank(const uint8_t* runs, uint32_t position, uint32_t bit) {
    const Cursor at(runs, position);
    const uint32_t ones = load<uint16_t>(at.unit + kPlaneBytes) + at.fromMiddle(at.word(0, 0), at.word(0, 1));
    const uint32_t isZero = (bit & 1) - 1;
    return (position & isZero) + ((ones ^ isZero) - isZero);
  }
};

// There is always a place for the position after the last.
template <class Units>
constexpr uint32_t unitsFor(uint32_t length) {
  return length / Units::kPlaces + 1;
}

// Appends a string that is given as a byte for each place.
template <class Units>
BitSizes packUnits(Bytes digits, Bytes& out);

// Gives a byte for each place from `start` on.
template <class Units>
void unpackUnits(const uint8_t* units, uint32_t start, std::span<uint8_t> out);

}  // namespace blockfm
