#pragma once

#include <array>
#include <span>

#include "rank/alphabet.h"
#include "rank/symbol_runs.h"

namespace blockfm {

// Fewer than 2^32 symbols. Four tables take turns, or a run of one symbol would wait on its own counter.
inline void addHistogram(std::span<const Symbol> symbols, SymbolCounts& counts) {
  std::array<std::array<uint32_t, kSymbols>, 4> tables{};
  forEachInGroups(symbols.data(), symbols.size(), [&](size_t i, size_t length) BLOCKFM_INLINE_LAMBDA {
    tables[i / length % 4][symbols[i]] += static_cast<uint32_t>(length);
  });
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
    counts[symbol] += tables[0][symbol] + tables[1][symbol] + tables[2][symbol] + tables[3][symbol];
  }
}

}  // namespace blockfm
