#include "rank/rrr_tables.h"

#include <bit>
#include <limits>

namespace blockfm {
namespace {

using Binomials = std::array<std::array<uint64_t, 64>, 64>;

Binomials pascalTriangle() {
  Binomials choose{};
  for (unsigned n = 0; n < 64; ++n) {
    choose[n][0] = 1;
    for (unsigned k = 1; k <= n; ++k) choose[n][k] = choose[n - 1][k - 1] + choose[n - 1][k];
  }
  return choose;
}

template <class Splits>
void fillSplits(Splits& splits, const Binomials& choose, unsigned ones, unsigned lowBits, unsigned highBits) {
  using Offset = typename Splits::value_type;
  Offset first = 0;
  for (unsigned highOnes = 0; highOnes < splits.size(); ++highOnes) {
    const bool possible = highOnes <= ones && highOnes <= highBits;
    splits[highOnes] = possible ? first : std::numeric_limits<Offset>::max() >> 1;
    if (possible) first += static_cast<Offset>(choose[highBits][highOnes] * choose[lowBits][ones - highOnes]);
  }
}

}  // namespace

RrrTables::RrrTables() {
  const Binomials choose = pascalTriangle();
  for (unsigned ones = 0; ones <= kWordBits; ++ones) {
    offsetWidths_[ones] = static_cast<uint8_t>(std::bit_width(choose[kWordBits][ones] - 1));
    fillSplits(wordSplits_[ones], choose, ones, 32, 31);
  }
  for (unsigned pair = 0; pair < pairSums_.size(); ++pair) {
    const unsigned widths = offsetWidths_[pair % 64] + offsetWidths_[pair / 64];
    pairSums_[pair] = pair % 64 + pair / 64 + (widths << 16);
  }
  for (unsigned ones = 0; ones <= 32; ++ones) {
    choose32_[ones] = static_cast<uint32_t>(choose[32][ones]);
    fillSplits(halfSplits_[0][ones], choose, ones, 16, 16);
    fillSplits(halfSplits_[1][ones], choose, ones, 16, 15);
  }
  for (unsigned ones = 0; ones <= 16; ++ones) {
    choose16_[ones] = static_cast<uint32_t>(choose[16][ones]);
    if (ones > 0) firstPiece_[ones] = static_cast<uint16_t>(firstPiece_[ones - 1] + choose16_[ones - 1]);
  }
  // In ascending order the 15-bit pieces come first, so one table serves both widths.
  std::array<uint16_t, 17> seen{};
  for (unsigned piece = 0; piece < pieces_.size(); ++piece) {
    const unsigned ones = popcount(piece);
    pieceOffsets_[piece] = seen[ones];
    pieces_[firstPiece_[ones] + seen[ones]++] = static_cast<uint16_t>(piece);
  }
}

uint32_t RrrTables::halfOffsetOf(uint32_t half, unsigned high) const {
  const unsigned lowOnes = popcount(half & 0xffff);
  const unsigned highOnes = popcount(half >> 16);
  return halfSplits_[high][lowOnes + highOnes][highOnes] + pieceOffsets_[half >> 16] * choose16_[lowOnes] +
         pieceOffsets_[half & 0xffff];
}

uint64_t RrrTables::offsetOf(uint64_t word) const {
  const auto low = static_cast<uint32_t>(word);
  const auto high = static_cast<uint32_t>(word >> 32);
  return wordSplits_[popcount(word)][popcount(high)] +
         uint64_t{halfOffsetOf(high, 1)} * choose32_[popcount(low)] + halfOffsetOf(low, 0);
}

}  // namespace blockfm
