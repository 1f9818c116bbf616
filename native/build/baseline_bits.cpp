#include "build/baseline_bits.h"

#include "build/histogram.h"
#include "rank/wavelet_tree.h"

namespace blockfm {

EncodedBitVector encodeWholeTree(const MergedRows& rows, std::span<const uint8_t, kSymbols> codeLengths,
                                 BitCoding coding, ProgressMeter meter) {
  const PageArray<Symbol> symbols(rows.size());
  SymbolCounts counts{};
  meter.part(0.2).forward(static_cast<int64_t>(rows.size()), [&](int64_t begin, int64_t end) {
    const RowSlice slice = rows.read(begin, end, false);
    addHistogram(slice.symbols, counts);
    std::copy(slice.symbols.begin(), slice.symbols.end(), &symbols[begin]);
  });
  const auto shape = TreeShape::of(counts, codeLengths);
  if (!shape) throw std::invalid_argument("the tree's shape is not valid");
  return encodeWaveletTree({symbols.data(), symbols.size()}, *shape, coding, meter.part(0.8));
}

EncodedBitVector encodeBoundaries(std::span<const uint32_t> starts, uint64_t rows, ProgressMeter meter) {
  BitString bits;
  bits.reserve(rows);
  const auto fillTo = [&](uint64_t end) {
    while (bits.size() < end)
      bits.append(0, static_cast<unsigned>(std::min<uint64_t>(64, end - bits.size())));
  };
  for (const uint32_t start : starts) {
    fillTo(start);
    bits.append(1, 1);
  }
  fillTo(rows);
  return encodeBitVector(bits, BitCoding::kRrr, meter);
}

}  // namespace blockfm
