#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

// Backward search and LF steps over one wavelet tree for the whole BWT: the SSA baselines.
template <class Isa, class Bits>
class WholeTreeSearch final : public Bwt {
 public:
  explicit WholeTreeSearch(const IndexFile& file)
      : file_(file), tree_(file.section(SectionId::kTree), readShape(file)) {}

  BLOCKFM_FLATTEN void extend(std::span<Step> steps) const override {
    for (Step& step : steps) step.range = extendOne(step.range, static_cast<Symbol>(step.symbol));
  }

  BLOCKFM_FLATTEN size_t narrow(Range& range, ByteView bytes) const override {
    size_t matched = 0;
    for (; matched < bytes.size(); ++matched) {
      const Range next = extendOne(range, symbolOf(bytes[matched]));
      if (next.size() == 0) break;
      range = next;
    }
    return matched;
  }

  BLOCKFM_FLATTEN void advance(std::span<Move> moves) const override {
    for (Move& move : moves) {
      const auto found = tree_.template access<Isa>(move.row);
      const uint64_t row = file_.alphabet().firstRow(found.symbol) + found.rank;
      move.symbol = found.symbol;
      move.row = found.symbol == kBoundary ? file_.rowAfterBoundary(move.row, row) : row;
      if (move.row >= file_.rows()) tree_.section().failInconsistent();
    }
  }

 private:
  static TreeShape readShape(const IndexFile& file) {
    const Section& section = file.section(SectionId::kShape);
    const ByteView codeLengths = section.read(0);
    section.expect(codeLengths.size() >= kSymbols, 0);
    auto shape = TreeShape::of(file.alphabet().counts(), codeLengths.first<kSymbols>());
    if (!shape) section.failInconsistent();
    return std::move(*shape);
  }

  BLOCKFM_INLINE Range extendOne(Range range, Symbol symbol) const {
    const auto ranks = tree_.template rank<Isa>(symbol, std::array{range.lo, range.hi});
    if (ranks[0] > ranks[1] || ranks[1] > file_.alphabet().counts()[symbol])
      tree_.section().failInconsistent();
    const uint64_t firstRow = file_.alphabet().firstRow(symbol);
    return {firstRow + ranks[0], firstRow + ranks[1]};
  }

  const IndexFile& file_;
  WaveletTree<Bits> tree_;
};

}  // namespace blockfm
