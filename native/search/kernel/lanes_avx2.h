// Eight lanes. lanes_portable.h says what each operation means.
#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

// For each mask of eight lanes, the numbers of those that are set, a byte each.
inline constexpr auto kSetLanes = [] {
  std::array<uint64_t, 256> table{};
  for (uint32_t mask = 0; mask < table.size(); ++mask) {
    for (uint32_t lane = 8; lane-- > 0;) {
      if ((mask >> lane & 1) != 0) table[mask] = table[mask] << 8 | lane;
    }
  }
  return table;
}();

class Avx2Lanes {
 public:
  using V = Avx2Lanes;
  static constexpr size_t kWidth = 8;

  Avx2Lanes() = default;
  Avx2Lanes(uint32_t each) : words_(_mm256_set1_epi32(static_cast<int>(each))) {}
  Avx2Lanes(__m256i words) : words_(words) {}

  static V load(const uint32_t* words) { return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(words)); }
  void store(uint32_t* words) const { _mm256_storeu_si256(reinterpret_cast<__m256i*>(words), words_); }
  static V numbers() { return _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7); }

  V operator+(V other) const { return _mm256_add_epi32(words_, other.words_); }
  V operator-(V other) const { return _mm256_sub_epi32(words_, other.words_); }
  V operator*(V other) const { return _mm256_mullo_epi32(words_, other.words_); }
  V operator&(V other) const { return _mm256_and_si256(words_, other.words_); }
  V operator|(V other) const { return _mm256_or_si256(words_, other.words_); }
  V operator^(V other) const { return _mm256_xor_si256(words_, other.words_); }
  V operator<<(unsigned count) const { return _mm256_slli_epi32(words_, static_cast<int>(count)); }
  V operator>>(unsigned count) const { return _mm256_srli_epi32(words_, static_cast<int>(count)); }
  V without(V other) const { return _mm256_andnot_si256(other.words_, words_); }
  V atMost(V other) const { return _mm256_min_epu32(words_, other.words_); }
  V reducedBy(V other) const { return _mm256_subs_epu16(words_, other.words_); }
  V shiftedLeft(V counts) const { return _mm256_sllv_epi32(words_, counts.words_); }
  V shiftedRight(V counts) const { return _mm256_srlv_epi32(words_, counts.words_); }
  V isNegative() const { return _mm256_srai_epi32(words_, 31); }
  bool isZero() const { return _mm256_testz_si256(words_, words_) != 0; }
  V select(V ifSet, V ifClear) const { return _mm256_blendv_epi8(ifClear.words_, ifSet.words_, words_); }

  static V countOnes(const std::array<V, 4>& words) {
    const V bytes =
        words[0].onesInBytes() + words[1].onesInBytes() + words[2].onesInBytes() + words[3].onesInBytes();
    return _mm256_madd_epi16(_mm256_maddubs_epi16(bytes.words_, _mm256_set1_epi8(1)), _mm256_set1_epi16(1));
  }

  class Selection {
   public:
    explicit Selection(V mask)
        : lanes_(static_cast<uint32_t>(_mm256_movemask_ps(_mm256_castsi256_ps(mask.words_)))),
          order_(
              _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(&kSetLanes[lanes_])))) {}
    size_t size() const { return popcount(lanes_); }
    void store(uint32_t* words, V lanes) const {
      V(_mm256_permutevar8x32_epi32(lanes.words_, order_)).store(words);
    }

   private:
    uint32_t lanes_;
    __m256i order_;
  };

  static std::array<V, 2> loadAddresses(const uint8_t* const* addresses) {
    const auto* pairs = reinterpret_cast<const __m128i*>(addresses);
    const std::array<V, 2> words =
        unpair(_mm256_loadu2_m128i(pairs + 2, pairs), _mm256_loadu2_m128i(pairs + 3, pairs + 1));
    return {words[1], words[0]};
  }

  static void storeAddresses(const uint8_t** addresses, V high, V low) {
    const __m256i first = _mm256_unpacklo_epi32(low.words_, high.words_);
    const __m256i second = _mm256_unpackhi_epi32(low.words_, high.words_);
    auto* out = reinterpret_cast<__m128i*>(addresses);
    _mm256_storeu2_m128i(out + 2, out, first);
    _mm256_storeu2_m128i(out + 3, out + 1, second);
  }

  template <size_t kWords>
  static std::array<V, kWords> gather(const uint8_t* const* at, size_t offset) {
    if constexpr (kWords == 1) {
      const __m256i first =
          _mm256_blend_epi32(twoWords<0x02>(at, offset), twoWords<0x08>(at + 2, offset), 0x0c);
      const __m256i second =
          _mm256_blend_epi32(twoWords<0x20>(at + 4, offset), twoWords<0x80>(at + 6, offset), 0xc0);
      return {_mm256_blend_epi32(first, second, 0xf0)};
    } else if constexpr (kWords == 2) {
      return unpair(fourPairs(at, offset), fourPairs(at + 2, offset));
    } else {
      const __m256i a = twoQuads(at, offset);
      const __m256i b = twoQuads(at + 1, offset);
      const __m256i c = twoQuads(at + 2, offset);
      const __m256i d = twoQuads(at + 3, offset);
      const __m256i lowAb = _mm256_unpacklo_epi32(a, b);
      const __m256i lowCd = _mm256_unpacklo_epi32(c, d);
      const __m256i highAb = _mm256_unpackhi_epi32(a, b);
      const __m256i highCd = _mm256_unpackhi_epi32(c, d);
      return {_mm256_unpacklo_epi64(lowAb, lowCd), _mm256_unpackhi_epi64(lowAb, lowCd),
              _mm256_unpacklo_epi64(highAb, highCd), _mm256_unpackhi_epi64(highAb, highCd)};
    }
  }

  static uint32_t findByte(const uint8_t* bytes, uint8_t byte) {
    const __m256i all = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes));
    return static_cast<uint32_t>(
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(all, _mm256_set1_epi8(static_cast<char>(byte)))));
  }

 private:
  V onesInBytes() const {
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    return V(_mm256_shuffle_epi8(table, (*this & 0x0f0f0f0f).words_)) +
           _mm256_shuffle_epi8(table, (*this >> 4 & 0x0f0f0f0f).words_);
  }

  // Broadcasts are plain loads and blends run on any port, which leaves the shuffle unit free.
  template <int kSecondLane>
  static __m256i twoWords(const uint8_t* const* at, size_t offset) {
    return _mm256_blend_epi32(_mm256_set1_epi32(blockfm::load<int32_t>(at[0] + offset)),
                              _mm256_set1_epi32(blockfm::load<int32_t>(at[1] + offset)), kSecondLane);
  }

  static __m256i everywhere(const uint8_t* pair) { return _mm256_set1_epi64x(blockfm::load<int64_t>(pair)); }

  // Of lanes 0, 1, 4 and 5.
  static __m256i fourPairs(const uint8_t* const* at, size_t offset) {
    return _mm256_blend_epi32(
        _mm256_blend_epi32(everywhere(at[0] + offset), everywhere(at[1] + offset), 0x0c),
        _mm256_blend_epi32(everywhere(at[4] + offset), everywhere(at[5] + offset), 0xc0), 0xf0);
  }

  // From the pairs of lanes 0, 1, 4, 5 and of 2, 3, 6, 7, to the first words and the second.
  static std::array<V, 2> unpair(__m256i first, __m256i second) {
    return {
        _mm256_castps_si256(_mm256_shuffle_ps(_mm256_castsi256_ps(first), _mm256_castsi256_ps(second), 0x88)),
        _mm256_castps_si256(
            _mm256_shuffle_ps(_mm256_castsi256_ps(first), _mm256_castsi256_ps(second), 0xdd))};
  }

  // Of lanes 0 and 4.
  static __m256i twoQuads(const uint8_t* const* at, size_t offset) {
    return _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(at[4] + offset),
                               reinterpret_cast<const __m128i*>(at[0] + offset));
  }

  __m256i words_;
};

}  // namespace blockfm
