#include "rank/digit_lines.h"

#include <algorithm>

namespace blockfm {
namespace {

constexpr uint64_t kEachByte = 0x0101010101010101;

// From the lowest bit of each of eight bytes to one byte, and back.
uint8_t gatherBits(uint64_t bytes) { return static_cast<uint8_t>(bytes * 0x0102040810204080 >> 56); }
uint64_t spreadBits(uint8_t bits) {
  return ((bits * kEachByte & 0x8040201008040201) + 0x7f * kEachByte) >> 7 & kEachByte;
}

uint32_t sumOfBytes(uint64_t bytes) { return static_cast<uint32_t>(bytes * kEachByte >> 56); }

// Packs the places that bytes [begin, end) of each plane hold, and counts their digits 1, 2 and 3.
template <class Units>
void packBytes(const uint8_t* digits, uint8_t* unit, size_t begin, size_t end,
               std::array<uint32_t, 3>& counts) {
  std::array<uint64_t, 3> sums{};
  for (size_t byte = begin; byte < end; ++byte) {
    const auto eight = load<uint64_t>(digits + 8 * byte);
    const uint64_t low = eight & kEachByte;
    const uint64_t high = eight >> 1 & kEachByte;
    unit[byte] = gatherBits(low);
    if constexpr (Units::kArity == 4) unit[Units::kPlaneBytes + byte] = gatherBits(high);
    sums = {sums[0] + (low & ~high), sums[1] + (high & ~low), sums[2] + (low & high)};
  }
  for (size_t i = 0; i + 1 < Units::kArity; ++i) counts[i] += sumOfBytes(sums[i]);
}

}  // namespace

template <class Units>
BitSizes packUnits(Bytes digits, Bytes& out) {
  constexpr size_t kBitBytes = Units::kPlaneBytes * Units::kArity / 2;
  const size_t units = unitsFor<Units>(static_cast<uint32_t>(digits.size()));
  digits.resize(units * Units::kPlaces);
  const size_t start = out.size();
  out.resize(start + (units << Units::kByteShift));
  std::array<uint32_t, 3> counts{};
  for (size_t index = 0; index < units; ++index) {
    const uint8_t* source = &digits[index * Units::kPlaces];
    uint8_t* unit = &out[start + (index << Units::kByteShift)];
    packBytes<Units>(source, unit, 0, kMiddleByte, counts);
    for (size_t i = 0; i + 1 < Units::kArity; ++i)
      store(unit + kBitBytes + 2 * i, static_cast<uint16_t>(counts[i]));
    packBytes<Units>(source, unit, kMiddleByte, Units::kPlaneBytes, counts);
  }
  return {units * kBitBytes, (units << Units::kByteShift) - units * kBitBytes};
}

template <class Units>
void unpackUnits(const uint8_t* units, uint32_t start, std::span<uint8_t> out) {
  std::array<uint8_t, Units::kPlaces> digits;
  while (!out.empty()) {
    const typename Units::Cursor at(units, start);
    const auto count = static_cast<uint32_t>(std::min<size_t>(out.size(), Units::kPlaces - at.place));
    for (size_t byte = at.place / 8; 8 * byte < at.place + count; ++byte) {
      uint64_t eight = spreadBits(at.unit[byte]);
      if constexpr (Units::kArity == 4) eight |= spreadBits(at.unit[Units::kPlaneBytes + byte]) << 1;
      store(&digits[8 * byte], eight);
    }
    std::copy_n(&digits[at.place], count, out.begin());
    out = out.subspan(count);
    start += count;
  }
}

template BitSizes packUnits<DigitLines>(Bytes digits, Bytes& out);
template BitSizes packUnits<BitRuns>(Bytes digits, Bytes& out);
template void unpackUnits<DigitLines>(const uint8_t* units, uint32_t start, std::span<uint8_t> out);
template void unpackUnits<BitRuns>(const uint8_t* units, uint32_t start, std::span<uint8_t> out);

}  // namespace blockfm
