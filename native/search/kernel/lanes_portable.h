// The lane operations, and their meaning. A kernel keeps each field of its walks in an array of 32-bit
// words, and moves as many walks at a time as a vector has lanes. This vector has one. The other
// lanes_*.h do the same with wider ones.
//
// A mask is a lane of all ones or none. There is no hardware gather: on many processors it is slower than
// loading each lane's words and transposing them.
#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

class PortableLanes {
 public:
  using V = PortableLanes;
  static constexpr size_t kWidth = 1;

  PortableLanes() = default;
  PortableLanes(uint32_t each) : word_(each) {}

  static V load(const uint32_t* words) { return *words; }
  void store(uint32_t* words) const { *words = word_; }

  // 0, 1, 2 and so on.
  static V numbers() { return 0; }

  V operator+(V other) const { return word_ + other.word_; }
  V operator-(V other) const { return word_ - other.word_; }
  V operator*(V other) const { return word_ * other.word_; }
  V operator&(V other) const { return word_ & other.word_; }
  V operator|(V other) const { return word_ | other.word_; }
  V operator^(V other) const { return word_ ^ other.word_; }
  V operator<<(unsigned count) const { return word_ << count; }
  V operator>>(unsigned count) const { return word_ >> count; }
  V without(V other) const { return word_ & ~other.word_; }
  V atMost(V other) const { return std::min(word_, other.word_); }

  // Subtracts, but stops at zero. Both are below 2^16.
  V reducedBy(V other) const { return word_ - std::min(word_, other.word_); }

  // By less than 128, and by less than 32.
  V shiftedLeft(V counts) const {
    return static_cast<uint32_t>(uint64_t{word_} << std::min(counts.word_, 32U));
  }
  V shiftedRight(V counts) const { return word_ >> counts.word_; }

  // A mask of the lanes whose top bit is set.
  V isNegative() const { return 0U - (word_ >> 31); }

  bool isZero() const { return word_ == 0; }

  // For a mask.
  V select(V ifSet, V ifClear) const { return ifClear ^ ((ifClear ^ ifSet) & *this); }

  static V countOnes(const std::array<V, 4>& words) {
    return popcount(uint64_t{words[1].word_} << 32 | words[0].word_) +
           popcount(uint64_t{words[3].word_} << 32 | words[2].word_);
  }

  // Packs the lanes of a mask to the front. It may write a whole vector.
  class Selection {
   public:
    explicit Selection(V mask) : count_(mask.word_ & 1) {}
    size_t size() const { return count_; }
    static void store(uint32_t* words, V lanes) { lanes.store(words); }

   private:
    size_t count_;
  };

  // The high and the low halves of the lanes' addresses.
  static std::array<V, 2> loadAddresses(const uint8_t* const* addresses) {
    const auto address = std::bit_cast<uint64_t>(*addresses);
    return {static_cast<uint32_t>(address >> 32), static_cast<uint32_t>(address)};
  }

  // Each lane's address, from its two halves.
  static void storeAddresses(const uint8_t** addresses, V high, V low) {
    *addresses = std::bit_cast<const uint8_t*>(uint64_t{high.word_} << 32 | low.word_);
  }

  // The 1, 2 or 4 words at each lane's address, plus `offset` bytes.
  template <size_t kWords>
  static std::array<V, kWords> gather(const uint8_t* const* addresses, size_t offset) {
    std::array<V, kWords> words;
    for (size_t i = 0; i < kWords; ++i) words[i] = blockfm::load<uint32_t>(*addresses + offset + 4 * i);
    return words;
  }

  // A bit for each of 32 bytes that equals this one.
  static uint32_t findByte(const uint8_t* bytes, uint8_t byte) {
    constexpr uint64_t kEachByte = 0x0101010101010101;
    uint32_t found = 0;
    for (size_t at = 0; at < 32; at += 8) {
      const uint64_t difference = blockfm::load<uint64_t>(bytes + at) ^ byte * kEachByte;
      const uint64_t equal =
          ~(((difference & 0x7f * kEachByte) + 0x7f * kEachByte) | difference) >> 7 & kEachByte;
      found |= static_cast<uint32_t>(equal * 0x0102040810204080 >> 56) << at;
    }
    return found;
  }

 private:
  uint32_t word_;
};

}  // namespace blockfm
