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

constexpr std::array<uint32_t, 256> kByteTable = [] {
  std::array<uint32_t, 256> table{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * 0x82f63b78U);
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
BLOCKFM_CRC_TARGET uint32_t addWords(uint32_t crc, std::span<const uint8_t> bytes) {
  size_t done = 0;
  for (uint64_t word = 0; done + sizeof word <= bytes.size(); done += sizeof word) {
    std::memcpy(&word, bytes.data() + done, sizeof word);
    crc = addWord(crc, word);
  }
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
