// RRR (Raman, Raman and Rao) stores a word of 63 bits as its class, the count k of its ones, and its offset,
// its number among the C(63, k) words of that class. A word of few or many ones has a short offset.
//
// Any numbering will do, and this one is made for decoding a part of a word. Cut the word into a low half of
// 32 bits and a high one of 31. Words are ordered by the ones h of the high half, then by that half's own
// offset, then by the low half's:
//
//   offset = first(k, h) + offset(high) * C(32, k - h) + offset(low)
//   first(k, h) = the sum over j < h of C(31, j) * C(32, k - j)
//
// A search in first(k, .) gives h, and a division gives the two offsets. A half is numbered in the same way
// from two pieces of 16 bits, and those by their value. So any piece takes two searches, two divisions and a
// look-up, and not one step for each bit.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "platform/compiler.h"

namespace blockfm {

class RrrTables {
 public:
  static constexpr unsigned kWordBits = 63;

  struct Piece {
    uint32_t bits;
    uint32_t onesBefore;
  };

  // Immutable and trivially destructible, so threads may outlive the process's static destructors.
  static const RrrTables& instance() {
    static const RrrTables tables;
    return tables;
  }

  // Bits that the offset of a word with this many ones takes.
  unsigned offsetWidth(unsigned ones) const { return offsetWidths_[ones]; }

  const uint8_t* offsetWidths() const { return offsetWidths_.data(); }

  // For two 6-bit classes side by side: their ones, and above bit 16 their offsets' widths.
  uint32_t pairSums(unsigned pair) const { return pairSums_[pair]; }

  uint64_t offsetOf(uint64_t word) const;

  // For each count of ones in the high part, the first offset that has it. Those that cannot be are padded
  // with the largest signed number.
  template <class Offset>
  using Splits = std::array<Offset, 32>;

  // The last split that is at most the offset.
  struct BinarySearch {
    template <class Offset>
    static BLOCKFM_INLINE uint32_t findSplit(const Splits<Offset>& splits, Offset offset) {
      uint32_t found = 0;
      for (uint32_t step = 16; step > 0; step /= 2)
        found += step * static_cast<uint32_t>(splits[found + step] <= offset);
      return found;
    }
  };

  // A word, a half or a piece, by its class and its offset.
  struct Part {
    uint64_t offset;
    uint32_t ones;
    uint32_t onesBefore;
  };

  // These two lead to piece 0 to 3 of a word. An offset that is too large gives wrong bits, but stays
  // inside the tables.
  template <class Search>
  BLOCKFM_INLINE Part halfOf(Part word, uint32_t piece) const {
    return descend<Search>(wordSplits_[word.ones], choose32_.data(), word, piece >> 1);
  }

  template <class Search>
  BLOCKFM_INLINE Part quarterOf(Part half, uint32_t piece) const {
    return descend<Search>(halfSplits_[piece >> 1][half.ones], choose16_.data(), half, piece & 1);
  }

  // From a piece's class and offset to its number among all pieces, and from that to its bits.
  uint32_t numberOf(Part quarter) const {
    return static_cast<uint16_t>(firstPiece_[quarter.ones] + quarter.offset);
  }
  uint32_t bitsOf(uint32_t number) const { return pieces_[number]; }

 private:
  RrrTables();

  template <class Search, class Offset>
  static BLOCKFM_INLINE Part descend(const Splits<Offset>& splits, const uint32_t* lowParts, Part whole,
                                     uint32_t takeHigh) {
    // The top two bits stay clear, so that no offset reaches the padding.
    const Offset offset = static_cast<Offset>(whole.offset) & (static_cast<Offset>(-1) >> 2);
    const uint32_t highOnes = Search::findSplit(splits, offset);
    const uint32_t lowOnes = whole.ones - highOnes;
    const Offset rest = offset - splits[highOnes];
    const Offset high = rest / lowParts[lowOnes];
    const Offset low = rest % lowParts[lowOnes];
    const auto mask = static_cast<Offset>(Offset{0} - takeHigh);
    return {low ^ ((low ^ high) & mask), lowOnes ^ ((lowOnes ^ highOnes) & static_cast<uint32_t>(mask)),
            whole.onesBefore + (lowOnes & static_cast<uint32_t>(mask))};
  }

  uint32_t halfOffsetOf(uint32_t half, unsigned high) const;

  std::array<uint8_t, 64> offsetWidths_{};
  std::array<uint32_t, 4096> pairSums_{};
  std::array<uint32_t, 33> choose32_{};
  std::array<uint32_t, 17> choose16_{};
  std::array<uint16_t, 17> firstPiece_{};
  alignas(64) std::array<Splits<uint64_t>, 64> wordSplits_{};
  std::array<std::array<Splits<uint32_t>, 33>, 2> halfSplits_{};  // of the 32-bit half and the 31-bit one
  std::array<uint16_t, 65536> pieces_{};                          // by count of ones, then by value
  std::array<uint16_t, 65536> pieceOffsets_{};
};

}  // namespace blockfm
