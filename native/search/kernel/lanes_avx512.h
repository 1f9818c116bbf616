// Sixteen lanes. lanes_portable.h says what each operation means. It needs F and BW, which Skylake has,
// and uses VPOPCNTDQ if `kHasPopcount`.
#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

template <bool kHasPopcount>
class Avx512Lanes {
 public:
  using V = Avx512Lanes;
  static constexpr size_t kWidth = 16;

  Avx512Lanes() = default;
  Avx512Lanes(uint32_t each) : words_(_mm512_set1_epi32(static_cast<int>(each))) {}
  Avx512Lanes(__m512i words) : words_(words) {}

  static V load(const uint32_t* words) { return _mm512_loadu_si512(words); }
  void store(uint32_t* words) const { _mm512_storeu_si512(words, words_); }
  static V numbers() { return _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0); }

  V operator+(V other) const { return _mm512_add_epi32(words_, other.words_); }
  V operator-(V other) const { return _mm512_sub_epi32(words_, other.words_); }
  V operator*(V other) const { return _mm512_mullo_epi32(words_, other.words_); }
  V operator&(V other) const { return _mm512_and_si512(words_, other.words_); }
  V operator|(V other) const { return _mm512_or_si512(words_, other.words_); }
  V operator^(V other) const { return _mm512_xor_si512(words_, other.words_); }
  V operator<<(unsigned count) const { return _mm512_slli_epi32(words_, count); }
  V operator>>(unsigned count) const { return _mm512_srli_epi32(words_, count); }
  V without(V other) const { return _mm512_andnot_si512(other.words_, words_); }
  V atMost(V other) const { return _mm512_min_epu32(words_, other.words_); }
  V reducedBy(V other) const { return _mm512_subs_epu16(words_, other.words_); }
  V shiftedLeft(V counts) const { return _mm512_sllv_epi32(words_, counts.words_); }
  V shiftedRight(V counts) const { return _mm512_srlv_epi32(words_, counts.words_); }
  V isNegative() const { return _mm512_srai_epi32(words_, 31); }
  bool isZero() const { return _mm512_test_epi32_mask(words_, words_) == 0; }
  V select(V ifSet, V ifClear) const {
    return _mm512_ternarylogic_epi32(words_, ifSet.words_, ifClear.words_, 0xca);
  }

  static V countOnes(const std::array<V, 4>& words) {
    if constexpr (kHasPopcount) {
      return V(_mm512_popcnt_epi32(words[0].words_)) + _mm512_popcnt_epi32(words[1].words_) +
             _mm512_popcnt_epi32(words[2].words_) + _mm512_popcnt_epi32(words[3].words_);
    } else {
      // A full adder turns three words into two.
      const V sums = _mm512_ternarylogic_epi32(words[0].words_, words[1].words_, words[2].words_, 0x96);
      const V carries = _mm512_ternarylogic_epi32(words[0].words_, words[1].words_, words[2].words_, 0xe8);
      const V bytes = sums.onesInBytes() + (carries.onesInBytes() << 1) + words[3].onesInBytes();
      return _mm512_madd_epi16(_mm512_maddubs_epi16(bytes.words_, _mm512_set1_epi8(1)), _mm512_set1_epi16(1));
    }
  }

  class Selection {
   public:
    explicit Selection(V mask) : lanes_(_mm512_test_epi32_mask(mask.words_, mask.words_)) {}
    size_t size() const { return popcount(lanes_); }

    // Through a register, since compressing to memory is microcoded on Zen 4, and into its own source,
    // since the zeroing form waits there for whatever its register held.
    void store(uint32_t* words, V lanes) const {
      V(_mm512_mask_compress_epi32(lanes.words_, lanes_, lanes.words_)).store(words);
    }

   private:
    __mmask16 lanes_;
  };

  static std::array<V, 2> loadAddresses(const uint8_t* const* addresses) {
    const std::array<V, 2> words = unpair(_mm512_loadu_si512(addresses), _mm512_loadu_si512(addresses + 8));
    return {words[1], words[0]};
  }

  static void storeAddresses(const uint8_t** addresses, V high, V low) {
    const V order = _mm512_set_epi32(23, 7, 22, 6, 21, 5, 20, 4, 19, 3, 18, 2, 17, 1, 16, 0);
    _mm512_storeu_si512(addresses, _mm512_permutex2var_epi32(low.words_, order.words_, high.words_));
    _mm512_storeu_si512(addresses + 8,
                        _mm512_permutex2var_epi32(low.words_, (order + 8).words_, high.words_));
  }

  template <size_t kWords>
  static std::array<V, kWords> gather(const uint8_t* const* at, size_t offset) {
    constexpr auto kEight = std::make_index_sequence<8>();
    if constexpr (kWords == 1) {
      return {V(eightWords<0>(at, offset, kEight)) | eightWords<8>(at, offset, kEight)};
    } else if constexpr (kWords == 2) {
      return unpair(eightPairs(at, offset, kEight), eightPairs(at + 8, offset, kEight));
    } else {
      const __m512i a = fourQuads(at, offset);
      const __m512i b = fourQuads(at + 1, offset);
      const __m512i c = fourQuads(at + 2, offset);
      const __m512i d = fourQuads(at + 3, offset);
      const __m512i lowAb = _mm512_unpacklo_epi32(a, b);
      const __m512i lowCd = _mm512_unpacklo_epi32(c, d);
      const __m512i highAb = _mm512_unpackhi_epi32(a, b);
      const __m512i highCd = _mm512_unpackhi_epi32(c, d);
      return {_mm512_unpacklo_epi64(lowAb, lowCd), _mm512_unpackhi_epi64(lowAb, lowCd),
              _mm512_unpacklo_epi64(highAb, highCd), _mm512_unpackhi_epi64(highAb, highCd)};
    }
  }

  static uint32_t findByte(const uint8_t* bytes, uint8_t byte) {
    const __m256i all = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes));
    return static_cast<uint32_t>(
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(all, _mm256_set1_epi8(static_cast<char>(byte)))));
  }

 private:
  V onesInBytes() const {
    const __m512i table =
        _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    return V(_mm512_shuffle_epi8(table, (*this & 0x0f0f0f0f).words_)) +
           _mm512_shuffle_epi8(table, (*this >> 4 & 0x0f0f0f0f).words_);
  }

  // A masked broadcast from memory is one instruction for each lane.
  template <size_t kFirst, size_t... kLane>
  static __m512i eightWords(const uint8_t* const* at, size_t offset,
                            std::index_sequence<kLane...> /*lanes*/) {
    __m512i words = _mm512_setzero_si512();
    ((words = _mm512_mask_set1_epi32(words, 1U << (kFirst + kLane),
                                     blockfm::load<int32_t>(at[kFirst + kLane] + offset))),
     ...);
    return words;
  }

  template <size_t... kLane>
  static __m512i eightPairs(const uint8_t* const* at, size_t offset,
                            std::index_sequence<kLane...> /*lanes*/) {
    __m512i pairs = _mm512_setzero_si512();
    ((pairs = _mm512_mask_set1_epi64(pairs, 1U << kLane, blockfm::load<int64_t>(at[kLane] + offset))), ...);
    return pairs;
  }

  static std::array<V, 2> unpair(__m512i first, __m512i second) {
    const V even = numbers() << 1;
    return {_mm512_permutex2var_epi32(first, even.words_, second),
            _mm512_permutex2var_epi32(first, (even + 1).words_, second)};
  }

  static __m128i quad(const uint8_t* address) {
    return _mm_loadu_si128(reinterpret_cast<const __m128i*>(address));
  }

  // Of lanes 0, 4, 8 and 12.
  static __m512i fourQuads(const uint8_t* const* at, size_t offset) {
    __m512i quads = _mm512_broadcast_i32x4(quad(at[0] + offset));
    quads = _mm512_inserti32x4(quads, quad(at[4] + offset), 1);
    quads = _mm512_inserti32x4(quads, quad(at[8] + offset), 2);
    return _mm512_inserti32x4(quads, quad(at[12] + offset), 3);
  }

  __m512i words_;
};

}  // namespace blockfm
