#pragma once

#include <array>
#include <span>

#include "rank/alphabet.h"

namespace blockfm {

// Fewer than 2^32 symbols. Four tables take turns, or a run of one symbol would wait on its own counter.
inline void addHistogram(std::span<const Symbol> symbols, SymbolCounts& counts) {
  std::array<std::array<uint32_t, kSymbols>, 4> tables{};
  size_t i = 0;
  for (; i + 4 <= symbols.size(); i += 4) {
    for (size_t table = 0; table < 4; ++table) ++tables[table][symbols[i + table]];
  }
  for (; i < symbols.size(); ++i) ++tables[0][symbols[i]];
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
    counts[symbol] += tables[0][symbol] + tables[1][symbol] + tables[2][symbol] + tables[3][symbol];
  }
}

}  // namespace blockfm
