#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

// A template only so that each kernel has a copy for its own instruction set.
template <class Isa>
struct Avx2Rrr {
  // Finds the eight splits that hold the answer, and compares those at once.
  static uint32_t findSplit(const RrrTables::Splits<uint64_t>& splits, uint64_t offset) {
    const uint32_t first =
        8 * (static_cast<uint32_t>(splits[8] <= offset) + static_cast<uint32_t>(splits[16] <= offset) +
             static_cast<uint32_t>(splits[24] <= offset));
    const __m256i wanted = _mm256_set1_epi64x(static_cast<int64_t>(offset));
    const __m256i areAbove = _mm256_packs_epi32(_mm256_cmpgt_epi64(vectorAt(&splits[first]), wanted),
                                                _mm256_cmpgt_epi64(vectorAt(&splits[first + 4]), wanted));
    return first + 7 - popcount(static_cast<uint32_t>(_mm256_movemask_epi8(areAbove))) / 4;
  }

  // A half has splits 0 to 16, and the first is 0.
  static uint32_t findSplit(const RrrTables::Splits<uint32_t>& splits, uint32_t offset) {
    const __m256i wanted = _mm256_set1_epi32(static_cast<int32_t>(offset));
    const __m256i areAbove = _mm256_packs_epi32(_mm256_cmpgt_epi32(vectorAt(&splits[1]), wanted),
                                                _mm256_cmpgt_epi32(vectorAt(&splits[9]), wanted));
    return 16 - popcount(static_cast<uint32_t>(_mm256_movemask_epi8(areAbove))) / 2;
  }

  // Without a loop, whose length no processor can predict. The first 32 classes are spread to a byte each.
  static uint32_t sumClasses(const RrrTables& tables, const uint8_t* group, uint32_t place) {
    const __m256i packed = _mm256_loadu2_m128i(bytesAt(group + 12), bytesAt(group));
    // Each 16 bits get two classes: from bit 0 in the even ones, and from bit 4 in the odd.
    const __m256i spread = _mm256_shuffle_epi8(
        packed,
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10, 10, 11)));
    const __m256i pairs = _mm256_blend_epi16(spread, _mm256_srli_epi16(spread, 4), 0xaa);
    const __m256i all =
        _mm256_or_si256(_mm256_and_si256(pairs, _mm256_set1_epi16(0x003f)),
                        _mm256_and_si256(_mm256_slli_epi16(pairs, 2), _mm256_set1_epi16(0x3f00)));
    const __m256i places =
        _mm256_setr_epi64x(0x0706050403020100, 0x0f0e0d0c0b0a0908, 0x1716151413121110, 0x1f1e1d1c1b1a1918);
    const __m256i ones =
        _mm256_and_si256(all, _mm256_cmpgt_epi8(_mm256_set1_epi8(static_cast<char>(place)), places));

    // A word and its complement have offsets of one width, so 32 widths will do.
    const __m256i fewer = _mm256_min_epu8(ones, _mm256_xor_si256(ones, _mm256_set1_epi8(63)));
    const __m256i widths = _mm256_blendv_epi8(
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128(bytesAt(tables.offsetWidths()))),
                            fewer),
        _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128(bytesAt(tables.offsetWidths() + 16))),
                            fewer),
        _mm256_slli_epi16(fewer, 3));
    const __m256i zero = _mm256_setzero_si256();
    const __m256i sums =
        _mm256_or_si256(_mm256_sad_epu8(ones, zero), _mm256_slli_epi32(_mm256_sad_epu8(widths, zero), 16));
    const __m128i halves = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    const uint32_t lastFour = load<uint32_t>(group + 24) & _bzhi_u32(~0U, place % 4 * 6) & (0U - place / 32);
    return _mm_cvtsi128_si32(_mm_add_epi32(halves, _mm_unpackhi_epi64(halves, halves))) +
           RrrBits::sumsOf(tables, lastFour);
  }

 private:
  static const __m128i* bytesAt(const uint8_t* bytes) { return reinterpret_cast<const __m128i*>(bytes); }
  static __m256i vectorAt(const void* first) {
    return _mm256_loadu_si256(static_cast<const __m256i*>(first));
  }
};

}  // namespace blockfm
