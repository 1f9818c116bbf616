#pragma once

#include <bit>
#include <cstdint>

#include "platform/compiler.h"

#if defined(BLOCKFM_X64)
#include <emmintrin.h>
#elif defined(BLOCKFM_ARM64)
#include <arm_neon.h>
#endif

namespace blockfm {

// The first of 16 bytes that equals this one, or else 16. Every x64 has SSE2, and every arm64 NEON.
BLOCKFM_INLINE uint32_t firstOfSixteen(const uint8_t* bytes, uint8_t byte) {
#if defined(BLOCKFM_X64)
  const __m128i equal = _mm_cmpeq_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes)),
                                       _mm_set1_epi8(static_cast<char>(byte)));
  return std::countr_zero(static_cast<uint32_t>(_mm_movemask_epi8(equal)) | 1U << 16);
#elif defined(BLOCKFM_ARM64)
  // Narrowing leaves four bits for each byte.
  const uint8x8_t equal = vshrn_n_u16(vreinterpretq_u16_u8(vceqq_u8(vld1q_u8(bytes), vdupq_n_u8(byte))), 4);
  return std::countr_zero(vget_lane_u64(vreinterpret_u64_u8(equal), 0)) / 4;
#else
  uint32_t at = 0;
  while (at < 16 && bytes[at] != byte) ++at;
  return at;
#endif
}

}  // namespace blockfm
