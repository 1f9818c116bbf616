#pragma once

#include <array>
#include <span>

#include "build/chunk_ranker.h"
#include "build/text_chunk.h"
#include "platform/control.h"

namespace blockfm {

// The prefixes that a chunk adds to the text, in the order of their rows: the suffix array of the chunk
// reversed. Where two of them run into the old text before they differ, the ranks decide. So the old
// text's last symbol is split in two, by whether a prefix sorts before the old text or after it, and the
// old text itself stands as one symbol between the two. Then an ordinary suffix sort gives the true order.
class SortedChunk {
 public:
  // Frees the chunk's text as it goes.
  SortedChunk(TextChunk& chunk, ChunkRanks ranks, ProgressMeter meter);

  uint64_t size() const { return size_; }
  const ChunkRanks& ranks() const { return ranks_; }

  // What now follows the old text. A boundary if the chunk is empty.
  Symbol firstSymbol() const { return firstSymbol_; }

  // For the k-th new row: how many of the chunk's symbols its prefix leaves out,
  uint32_t omitted(uint64_t k) const { return static_cast<uint32_t>(sa_[k]); }
  // and how many old rows come before it.
  uint64_t rank(uint64_t k) const { return ranks_.hasOldText() ? ranks_[size_ - 1 - omitted(k)] : 1; }

  // These two read new rows from the k-th on, with prefetching.
  void readSymbols(uint64_t k, std::span<Symbol> out) const;
  void readRanks(uint64_t k, std::span<uint64_t> out) const;

  // Indexed by `omitted`, the length of the context that each new row shares with the one before. First
  // chunks only.
  PageArray<int32_t> contextLengths(ProgressMeter meter) const;

 private:
  using CodeTable = std::array<std::array<uint16_t, 2>, kSymbols>;

  unsigned assignCodes(const SymbolCounts& counts, CodeTable& codes, uint16_t& oldTextCode);

  // Calls visit with the reversed text, whose codes take one byte if they fit and two otherwise.
  template <class Visit>
  auto withText(Visit visit) const {
    if (wide_) return visit(std::span(reinterpret_cast<uint16_t*>(text_.data()), text_.size() / 2));
    return visit(std::span(text_.data(), text_.size()));
  }

  uint64_t size_;
  ChunkRanks ranks_;
  Symbol firstSymbol_;
  bool wide_ = false;
  std::array<Symbol, kSymbols + 3> symbolOfCode_{};
  Pages text_;
  PageArray<int32_t> sa_;
};

}  // namespace blockfm
