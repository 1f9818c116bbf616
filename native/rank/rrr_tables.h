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
#include <bit>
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
  uint32_t pairSums(unsigned pair) const { return pairSums_[pair] % 256 | pairSums_[pair] / 256 << 16; }

  uint64_t offsetOf(uint64_t word) const;

  // A word, a half or a piece, by its class and its offset.
  struct Part {
    uint64_t offset;
    uint32_t ones;
    uint32_t onesBefore;
  };

  // Piece 0 to 3 of each word. Each is a long chain of dependent loads, so several go in step. An offset
  // that is too large gives wrong bits, but stays inside the tables.
  template <size_t kWords>
  BLOCKFM_INLINE std::array<Piece, kWords> piecesOf(std::array<Part, kWords> parts,
                                                    const std::array<uint32_t, kWords>& pieces) const {
    std::array<const uint64_t*, kWords> wordSplits;
    for (size_t i = 0; i < kWords; ++i) wordSplits[i] = wordSplits_[parts[i].ones].data();
    const std::array<uint32_t, kWords> inHighHalf = searchSplits<32>(wordSplits, parts);
    std::array<const uint32_t*, kWords> halfSplits;
    for (size_t i = 0; i < kWords; ++i) {
      parts[i] =
          descend(parts[i], inHighHalf[i], wordSplits[i][inHighHalf[i]], choose32_.data(), pieces[i] >> 1);
      halfSplits[i] = halfSplits_[pieces[i] >> 1][parts[i].ones].data();
    }
    const std::array<uint32_t, kWords> inHighPiece = searchSplits<17>(halfSplits, parts);
    std::array<Piece, kWords> found;
    for (size_t i = 0; i < kWords; ++i) {
      const Part part =
          descend(parts[i], inHighPiece[i], halfSplits[i][inHighPiece[i]], choose16_.data(), pieces[i] & 1);
      found[i] = {pieces_[static_cast<uint16_t>(firstPiece_[part.ones] + part.offset)], part.onesBefore};
    }
    return found;
  }

 private:
  // For each count of ones in the high part, the first offset that has it.
  template <class Offset>
  using Splits = std::array<Offset, 32>;

  RrrTables();

  // The ones in the high part of each. There are `kSplits` possibilities.
  template <uint32_t kSplits, class Offset, size_t kWords>
  static BLOCKFM_INLINE std::array<uint32_t, kWords> searchSplits(
      const std::array<const Offset*, kWords>& splits, std::array<Part, kWords>& parts) {
    // The top bit stays clear, so that no offset reaches the padding of impossible splits.
    for (Part& part : parts) part.offset &= static_cast<Offset>(-1) >> 1;
    std::array<uint32_t, kWords> found{};
    for (uint32_t step = std::bit_ceil(kSplits) / 2; step > 0; step /= 2) {
      for (size_t i = 0; i < kWords; ++i)
        found[i] += step * static_cast<uint32_t>(splits[i][found[i] + step] <= parts[i].offset);
    }
    return found;
  }

  template <class Offset>
  static BLOCKFM_INLINE Part descend(Part whole, uint32_t highOnes, Offset first, const uint32_t* lowParts,
                                     uint32_t takeHigh) {
    const uint32_t lowOnes = whole.ones - highOnes;
    const Offset rest = static_cast<Offset>(whole.offset) - first;
    const Offset high = rest / lowParts[lowOnes];
    const Offset low = rest % lowParts[lowOnes];
    const auto mask = static_cast<Offset>(Offset{0} - takeHigh);
    return {low ^ ((low ^ high) & mask), lowOnes ^ ((lowOnes ^ highOnes) & static_cast<uint32_t>(mask)),
            whole.onesBefore + (lowOnes & static_cast<uint32_t>(mask))};
  }

  uint32_t halfOffsetOf(uint32_t half, unsigned high) const;

  std::array<uint8_t, 64> offsetWidths_{};
  std::array<uint16_t, 4096> pairSums_{};
  std::array<uint32_t, 33> choose32_{};
  std::array<uint32_t, 17> choose16_{};
  std::array<uint16_t, 17> firstPiece_{};
  std::array<Splits<uint64_t>, 64> wordSplits_{};
  std::array<std::array<Splits<uint32_t>, 33>, 2> halfSplits_{};  // of the 32-bit half and the 31-bit one
  std::array<uint16_t, 65536> pieces_{};                          // by count of ones, then by value
  std::array<uint16_t, 65536> pieceOffsets_{};
};

}  // namespace blockfm
