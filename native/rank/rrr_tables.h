// The numbering of all 63-bit words that have the same count of ones. Words are ordered by how the ones
// divide between the halves, then by the high half, then by the low one, and each half likewise. So any
// 16-bit piece is found with two searches, two divisions and a look-up, not one step for each bit.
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

  // For two 6-bit classes side by side: their ones, and above bit 16 their offsets' widths.
  uint32_t pairSums(unsigned pair) const { return pairSums_[pair] % 256 | pairSums_[pair] / 256 << 16; }

  uint64_t offsetOf(uint64_t word) const;

  // Piece 0 to 3 of a word. An offset that is too large gives wrong bits, but stays inside the tables.
  BLOCKFM_INLINE Piece pieceOf(unsigned ones, uint64_t offset, unsigned piece) const {
    const unsigned high = piece >> 1;
    const Part half = descend(wordSplits_[ones], choose32_, {ones, offset, 0}, high);
    const Part quarter = descend(halfSplits_[high][half.ones], choose16_, half, piece & 1);
    return {pieces_[static_cast<uint16_t>(firstPiece_[quarter.ones] + quarter.offset)], quarter.onesBefore};
  }

 private:
  struct Part {
    unsigned ones;
    uint64_t offset;
    unsigned onesBefore;
  };

  // For each count of ones in the high part, the first offset that has it.
  template <class Offset>
  using Splits = std::array<Offset, 32>;

  RrrTables();

  template <class Offset, size_t kClasses>
  static BLOCKFM_INLINE Part descend(const Splits<Offset>& splits,
                                     const std::array<uint32_t, kClasses>& lowWords, Part whole,
                                     unsigned takeHigh) {
    // The top bit stays clear, so that no offset reaches the padding of impossible splits.
    const Offset offset = static_cast<Offset>(whole.offset) & (static_cast<Offset>(-1) >> 1);
    unsigned highOnes = 0;
    for (unsigned step = 16; step > 0; step /= 2)
      highOnes += step & (0U - (splits[highOnes + step] <= offset));
    const unsigned lowOnes = whole.ones - highOnes;
    const Offset rest = offset - splits[highOnes];
    const Offset high = rest / lowWords[lowOnes];
    const Offset low = rest % lowWords[lowOnes];
    const auto mask = static_cast<Offset>(Offset{0} - takeHigh);
    return {lowOnes ^ ((lowOnes ^ highOnes) & static_cast<unsigned>(mask)), low ^ ((low ^ high) & mask),
            whole.onesBefore + (lowOnes & static_cast<unsigned>(mask))};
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
