// Four lanes. lanes_portable.h says what each operation means.
#pragma once

#include <arm_neon.h>

#include "search/kernel/shared.h"

namespace blockfm {

// For each mask of four lanes, the numbers of the bytes of those that are set.
inline constexpr auto kSetLaneBytes = [] {
  std::array<std::array<uint8_t, 16>, 16> table{};
  for (uint32_t mask = 0; mask < table.size(); ++mask) {
    for (uint32_t byte = 0, kept = 0; byte < 16; ++byte) {
      if ((mask >> byte / 4 & 1) != 0) table[mask][kept++] = static_cast<uint8_t>(byte);
    }
  }
  return table;
}();

class NeonLanes {
 public:
  using V = NeonLanes;
  static constexpr size_t kWidth = 4;

  NeonLanes() = default;
  NeonLanes(uint32_t each) : words_(vdupq_n_u32(each)) {}
  NeonLanes(uint32x4_t words) : words_(words) {}

  static V load(const uint32_t* words) { return vld1q_u32(words); }
  void store(uint32_t* words) const { vst1q_u32(words, words_); }
  static V numbers() { return load(std::array<uint32_t, 4>{0, 1, 2, 3}.data()); }

  V operator+(V other) const { return vaddq_u32(words_, other.words_); }
  V operator-(V other) const { return vsubq_u32(words_, other.words_); }
  V operator*(V other) const { return vmulq_u32(words_, other.words_); }
  V operator&(V other) const { return vandq_u32(words_, other.words_); }
  V operator|(V other) const { return vorrq_u32(words_, other.words_); }
  V operator^(V other) const { return veorq_u32(words_, other.words_); }
  V operator<<(unsigned count) const { return shiftedLeft(count); }
  V operator>>(unsigned count) const { return shiftedLeft(0U - count); }
  V without(V other) const { return vbicq_u32(words_, other.words_); }
  V atMost(V other) const { return vminq_u32(words_, other.words_); }
  V reducedBy(V other) const { return vqsubq_u32(words_, other.words_); }
  V shiftedLeft(V counts) const { return vshlq_u32(words_, vreinterpretq_s32_u32(counts.words_)); }
  V shiftedRight(V counts) const { return shiftedLeft(V(0U) - counts); }
  V isNegative() const { return vcltzq_s32(vreinterpretq_s32_u32(words_)); }
  bool isZero() const { return vmaxvq_u32(words_) == 0; }
  V select(V ifSet, V ifClear) const { return vbslq_u32(words_, ifSet.words_, ifClear.words_); }

  static V countOnes(const std::array<V, 4>& words) {
    const uint8x16_t bytes = vaddq_u8(vaddq_u8(vcntq_u8(words[0].bytes()), vcntq_u8(words[1].bytes())),
                                      vaddq_u8(vcntq_u8(words[2].bytes()), vcntq_u8(words[3].bytes())));
    return vpaddlq_u16(vpaddlq_u8(bytes));
  }

  class Selection {
   public:
    explicit Selection(V mask)
        : lanes_(vaddvq_u32((mask & V(1U).shiftedLeft(numbers())).words_)),
          order_(vld1q_u8(kSetLaneBytes[lanes_].data())) {}
    size_t size() const { return 0x4332322132212110 >> 4 * lanes_ & 15; }
    void store(uint32_t* words, V lanes) const {
      vst1q_u32(words, vreinterpretq_u32_u8(vqtbl1q_u8(lanes.bytes(), order_)));
    }

   private:
    uint32_t lanes_;
    uint8x16_t order_;
  };

  static std::array<V, 2> loadAddresses(const uint8_t* const* addresses) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(addresses);
    return {vuzp2q_u32(quad(bytes), quad(bytes + 16)), vuzp1q_u32(quad(bytes), quad(bytes + 16))};
  }

  static void storeAddresses(const uint8_t** addresses, V high, V low) {
    const std::array<V, 2> halves = {vzip1q_u32(low.words_, high.words_),
                                     vzip2q_u32(low.words_, high.words_)};
    std::memcpy(addresses, halves.data(), sizeof halves);
  }

  template <size_t kWords>
  static std::array<V, kWords> gather(const uint8_t* const* at, size_t offset) {
    if constexpr (kWords == 1) {
      uint32x4_t words = vdupq_n_u32(blockfm::load<uint32_t>(at[0] + offset));
      words = vsetq_lane_u32(blockfm::load<uint32_t>(at[1] + offset), words, 1);
      words = vsetq_lane_u32(blockfm::load<uint32_t>(at[2] + offset), words, 2);
      return {vsetq_lane_u32(blockfm::load<uint32_t>(at[3] + offset), words, 3)};
    } else if constexpr (kWords == 2) {
      const uint32x4_t first =
          vreinterpretq_u32_u8(vcombine_u8(vld1_u8(at[0] + offset), vld1_u8(at[1] + offset)));
      const uint32x4_t second =
          vreinterpretq_u32_u8(vcombine_u8(vld1_u8(at[2] + offset), vld1_u8(at[3] + offset)));
      return {vuzp1q_u32(first, second), vuzp2q_u32(first, second)};
    } else {
      const uint32x4_t evenAb = vuzp1q_u32(quad(at[0] + offset), quad(at[1] + offset));
      const uint32x4_t oddAb = vuzp2q_u32(quad(at[0] + offset), quad(at[1] + offset));
      const uint32x4_t evenCd = vuzp1q_u32(quad(at[2] + offset), quad(at[3] + offset));
      const uint32x4_t oddCd = vuzp2q_u32(quad(at[2] + offset), quad(at[3] + offset));
      return {vuzp1q_u32(evenAb, evenCd), vuzp1q_u32(oddAb, oddCd), vuzp2q_u32(evenAb, evenCd),
              vuzp2q_u32(oddAb, oddCd)};
    }
  }

  static uint32_t findByte(const uint8_t* bytes, uint8_t byte) {
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    uint8x16_t bits = vpaddq_u8(vandq_u8(vceqq_u8(vld1q_u8(bytes), vdupq_n_u8(byte)), weights),
                                vandq_u8(vceqq_u8(vld1q_u8(bytes + 16), vdupq_n_u8(byte)), weights));
    bits = vpaddq_u8(bits, bits);
    return vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(bits, bits)), 0);
  }

 private:
  uint8x16_t bytes() const { return vreinterpretq_u8_u32(words_); }
  static uint32x4_t quad(const uint8_t* address) { return vreinterpretq_u32_u8(vld1q_u8(address)); }

  uint32x4_t words_;
};

}  // namespace blockfm
