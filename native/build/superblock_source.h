#pragma once

#include <span>
#include <vector>

#include "build/histogram.h"
#include "rank/matrix_writer.h"
#include "rank/quad_writer.h"

namespace blockfm {

// The symbols of one superblock between counting and packing, while its shapes are being chosen.
// They are counted in units, and a block is 2^k units.
class SuperblockSource {
 public:
  // `unitStarts` ascend from 0.
  SuperblockSource(std::vector<Symbol> symbols, std::span<const uint32_t> unitStarts)
      : symbols_(std::move(symbols)), unitCounts_(unitStarts.size()) {
    for (size_t unit = 0; unit < unitStarts.size(); ++unit) {
      const size_t end = unit + 1 < unitStarts.size() ? unitStarts[unit + 1] : symbols_.size();
      require(unitStarts[0] == 0 && unitStarts[unit] <= end && end <= symbols_.size(), "units must ascend");
      addHistogram(std::span(symbols_).subspan(unitStarts[unit], end - unitStarts[unit]), unitCounts_[unit]);
    }
  }

  const std::vector<SymbolCounts>& unitCounts() const { return unitCounts_; }

  // Uses up the symbols. The plan's block counts are filled in here.
  PackedSuperblock pack(SuperblockPlan plan, size_t unitsPerBlock, const Alphabet& alphabet,
                        Control& control) {
    plan.blockCounts.resize(ceilDivide(unitCounts_.size(), unitsPerBlock));
    for (size_t unit = 0; unit < unitCounts_.size(); ++unit) {
      SymbolCounts& counts = plan.blockCounts[unit / unitsPerBlock];
      for (unsigned symbol = 0; symbol < kSymbols; ++symbol) counts[symbol] += unitCounts_[unit][symbol];
    }
    unitCounts_.clear();
    if (plan.quad) return packQuadSuperblock(symbols_, plan, alphabet, control);
    return packMatrixSuperblock(symbols_, plan, alphabet, control);
  }

 private:
  std::vector<Symbol> symbols_;
  std::vector<SymbolCounts> unitCounts_;
};

}  // namespace blockfm
