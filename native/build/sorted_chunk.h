#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "build/ranked_symbols.h"
#include "build/text_chunk.h"
#include "platform/control.h"
#include "platform/team.h"
#include "sort/suffix_sort.h"

namespace blockfm {

// The prefixes that a chunk adds to the text, in the order of their rows: the suffix array of the chunk
// reversed. Where two of them run into the old text before they differ, the ranks decide. So the old
// text's last symbol is split in two, by whether a prefix sorts before the old text or after it, and the
// old text itself stands as one symbol between the two. Then an ordinary suffix sort gives the true order.
class SortedChunk {
 public:
  // A new row, counted from the first that was read, and how many of the chunk's symbols its prefix leaves
  // out.
  struct Prefix {
    uint32_t row;
    uint32_t omitted;
  };

  // Clears the chunk. A first chunk keeps the prefixes whose length is a multiple of `keptRate`, and the
  // whole text; of its other rows it knows only the symbols. A later one keeps all, to look up their ranks.
  SortedChunk(TextChunk& chunk, ChunkRanks ranks, uint64_t keptRate, Team& team, ProgressMeter meter);

  uint64_t size() const { return size_; }
  const OldText& old() const { return old_; }
  bool keepsSamplesOf(uint64_t rate) const { return keptRate_ == 1 || rate == 0 || rate == keptRate_; }

  // What now follows the old text. A boundary if the chunk is empty.
  Symbol firstSymbol() const { return firstSymbol_; }

  // For the k-th new row: how many of the chunk's symbols its prefix leaves out, if it is kept,
  uint32_t omitted(uint64_t k) const { return static_cast<uint32_t>(sa_[k + (k >= oldTextEntry_ ? 1 : 0)]); }
  // and how many old rows come before it.
  uint64_t rank(uint64_t k) const;

  // These two read new rows from the k-th on, with prefetching, and give the prefixes of the rows that are
  // `wanted`, and of the whole text. One is for a first chunk, and the other for a later one.
  std::vector<Prefix> readSymbols(uint64_t k, std::span<Symbol> out, Sampling wanted = {}) const;
  std::vector<Prefix> readRanked(uint64_t k, std::span<Symbol> symbols, std::span<uint64_t> ranks,
                                 Sampling wanted) const;

  // Rows of the whole BWT up to this one will not be read again. That frees memory only in a first chunk: in
  // a later one, finding a row searches all the ranks.
  void forgetRowsBefore(uint64_t row) {
    if (!old_.exists() && row > 0) sa_.discardFront(std::min(row - 1, size_));
  }

  // Indexed by `omitted`, the length of the context that each new row shares with the one before. Only for
  // a first chunk that keeps every prefix.
  PageArray<int32_t> contextLengths(ProgressMeter meter) const;

 private:
  struct Coding;

  Coding assignCodes(const SymbolCounts& counts);
  template <class Code>
  void reverseInto(std::span<Code> text, const TextChunk& chunk, Coding& coding, Team& team,
                   ProgressMeter meter);
  void readEntries(const int32_t* entries, std::span<Symbol> out, uint32_t firstRow, Sampling wanted,
                   std::vector<Prefix>& prefixes) const;

  // Calls visit with the reversed text, whose codes take one byte if they fit and two otherwise.
  template <class Visit>
  auto withText(Visit visit) const {
    if (wide_) return visit(std::span(reinterpret_cast<uint16_t*>(text_.data()), text_.size() / 2));
    return visit(std::span(text_.data(), text_.size()));
  }

  uint64_t size_;
  OldText old_;
  RankedSymbols ranked_;
  uint64_t keptRate_;
  Symbol firstSymbol_;
  bool wide_ = false;
  std::array<Symbol, kLargestAlphabet> symbolOfCode_{};
  Pages text_;
  PageArray<int32_t> sa_;
  uint64_t oldTextEntry_;  // passed over, since the old text has its row already
};

}  // namespace blockfm
