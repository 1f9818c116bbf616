#include "platform/crc32c.h"

#include <array>
#include <cstring>

#include "platform/compiler.h"
#include "platform/cpu.h"

#ifdef BLOCKFM_X64
#include <nmmintrin.h>
#endif

namespace blockfm {
namespace {

// Polynomials have x^0 in their highest bit.
constexpr uint32_t timesX(uint32_t value) { return (value >> 1) ^ ((value & 1) * 0x82f63b78U); }

constexpr std::array<uint32_t, 256> kByteTable = [] {
  std::array<uint32_t, 256> table{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = timesX(crc);
    table[byte] = crc;
  }
  return table;
}();

uint32_t addBytes(uint32_t crc, std::span<const uint8_t> bytes) {
  for (const uint8_t byte : bytes) crc = (crc >> 8) ^ kByteTable[(crc ^ byte) & 0xff];
  return crc;
}

#if defined(BLOCKFM_X64)
#define BLOCKFM_CRC_TARGET BLOCKFM_TARGET("sse4.2")
BLOCKFM_CRC_TARGET inline uint32_t addWord(uint32_t crc, uint64_t word) {
  return static_cast<uint32_t>(_mm_crc32_u64(crc, word));
}
#elif defined(BLOCKFM_ARM64) && defined(__clang__)
#define BLOCKFM_CRC_TARGET BLOCKFM_TARGET("crc")
BLOCKFM_CRC_TARGET inline uint32_t addWord(uint32_t crc, uint64_t word) {
  return __builtin_arm_crc32cd(crc, word);
}
#elif defined(BLOCKFM_ARM64) && defined(__GNUC__)
#define BLOCKFM_CRC_TARGET BLOCKFM_TARGET("+crc")
BLOCKFM_CRC_TARGET inline uint32_t addWord(uint32_t crc, uint64_t word) {
  return __builtin_aarch64_crc32cx(crc, word);
}
#endif

#ifdef BLOCKFM_CRC_TARGET
constexpr size_t kStretch = 4096;

constexpr uint32_t multiply(uint32_t a, uint32_t b) {
  uint32_t product = 0;
  for (int bit = 31; bit >= 0; --bit, b = timesX(b)) product ^= (a >> bit & 1) * b;
  return product;
}

// What a stretch of zeros does to a checksum.
constexpr uint32_t kPastStretch = [] {
  uint32_t power = 1U << 30;
  for (size_t exponent = 1; exponent < 8 * kStretch; exponent *= 2) power = multiply(power, power);
  return power;
}();

// The instruction takes three cycles but can start in each, so three stretches go side by side.
BLOCKFM_CRC_TARGET uint32_t addWords(uint32_t crc, std::span<const uint8_t> bytes) {
  const auto wordAt = [&](size_t at) {
    uint64_t word = 0;
    std::memcpy(&word, bytes.data() + at, sizeof word);
    return word;
  };
  size_t done = 0;
  for (; done + 3 * kStretch <= bytes.size(); done += 3 * kStretch) {
    uint32_t second = 0;
    uint32_t third = 0;
    for (size_t at = done; at < done + kStretch; at += sizeof(uint64_t)) {
      crc = addWord(crc, wordAt(at));
      second = addWord(second, wordAt(at + kStretch));
      third = addWord(third, wordAt(at + 2 * kStretch));
    }
    crc = multiply(multiply(crc, kPastStretch) ^ second, kPastStretch) ^ third;
  }
  for (; done + sizeof(uint64_t) <= bytes.size(); done += sizeof(uint64_t)) crc = addWord(crc, wordAt(done));
  return addBytes(crc, bytes.subspan(done));
}
#endif

}  // namespace

uint32_t crc32c(std::span<const uint8_t> bytes) {
#ifdef BLOCKFM_CRC_TARGET
  if (cpuFeatures().crc32c) return ~addWords(~0U, bytes);
#endif
  return ~addBytes(~0U, bytes);
}

}  // namespace blockfm
