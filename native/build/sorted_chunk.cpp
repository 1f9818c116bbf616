#include "build/sorted_chunk.h"

#include <algorithm>
#include <cstring>
#include <type_traits>

#include "sort/lcp.h"
#include "sort/suffix_sort.h"

namespace blockfm {
namespace {

constexpr size_t kGatherAhead = 64;

}  // namespace

SortedChunk::SortedChunk(TextChunk& chunk, ChunkRanks ranks, ProgressMeter meter)
    : size_(chunk.size()), ranks_(std::move(ranks)), firstSymbol_(size_ > 0 ? chunk[0] : kBoundary) {
  CodeTable codes{};
  uint16_t oldTextCode = 0;
  const unsigned alphabet = assignCodes(chunk.counts(), codes, oldTextCode);
  const bool hasOldText = ranks_.hasOldText();
  const uint64_t length = size_ + (hasOldText ? 1 : 0);
  wide_ = alphabet > 256;
  text_ = Pages(length * (wide_ ? 2 : 1));

  withText([&]<class Code>(std::span<Code> text) {
    meter.part(0.03).forward(static_cast<int64_t>(size_), [&](int64_t begin, int64_t end) {
      // A stretch never crosses from one piece of the chunk to the next.
      const uint16_t* cells = &chunk.cell(begin);
      Code* out = &text[size_ - 1 - begin];
      for (int64_t i = begin; i < end; ++i) {
        const bool afterOldText = hasOldText && ranks_[i] > ranks_.oldTerminatorRow;
        *out-- = static_cast<Code>(codes[*cells++ & TextChunk::kSymbolMask][afterOldText]);
      }
      chunk.freeBefore(end);
    });
    if (hasOldText) text.back() = static_cast<Code>(oldTextCode);
    sa_ = PageArray<int32_t>(length);
    if constexpr (std::is_same_v<Code, uint8_t>) {
      sortSuffixes(text, sa_.data(), meter.part(0.97));
    } else {
      sortSuffixes(text, static_cast<int32_t>(alphabet), sa_.data(), meter.part(0.97));
    }
  });

  if (!hasOldText) return;
  // The old text has its row already.
  int32_t* kept = sa_.data();
  meter.part(0).forward(static_cast<int64_t>(length), [&](int64_t begin, int64_t end) {
    const size_t count =
        std::remove(&sa_[begin], sa_.data() + end, static_cast<int32_t>(size_)) - &sa_[begin];
    std::memmove(kept, &sa_[begin], count * sizeof *kept);
    kept += count;
  });
}

unsigned SortedChunk::assignCodes(const SymbolCounts& counts, CodeTable& codes, uint16_t& oldTextCode) {
  uint16_t next = 0;
  const auto add = [&](Symbol symbol) {
    symbolOfCode_[next] = symbol;
    return next++;
  };
  for (Symbol symbol = 0; symbol < kSymbols; ++symbol) {
    if (ranks_.hasOldText() && symbol == ranks_.oldLastSymbol) {
      codes[symbol][0] = add(symbol);
      oldTextCode = add(symbol);
      codes[symbol][1] = add(symbol);
    } else if (counts[symbol] > 0) {
      codes[symbol].fill(add(symbol));
    }
  }
  return next;
}

void SortedChunk::readSymbols(uint64_t k, std::span<Symbol> out) const {
  withText([&](auto text) {
    const int32_t* omissions = sa_.data() + k;
    for (size_t i = 0; i < out.size(); ++i) {
      if (i + kGatherAhead < out.size()) prefetch(text.data() + omissions[i + kGatherAhead]);
      out[i] = omissions[i] > 0 ? symbolOfCode_[text[omissions[i] - 1]] : kBoundary;
    }
  });
}

void SortedChunk::readRanks(uint64_t k, std::span<uint64_t> out) const {
  for (size_t i = 0; i < out.size(); ++i) {
    if (i + kGatherAhead < out.size()) ranks_.prefetchAt(size_ - 1 - omitted(k + i + kGatherAhead));
    out[i] = ranks_[size_ - 1 - omitted(k + i)];
  }
}

PageArray<int32_t> SortedChunk::contextLengths(ProgressMeter meter) const {
  require(!ranks_.hasOldText(), "contexts are known only in a direct build");
  return withText(
      [&]<class Code>(std::span<Code> text) { return commonPrefixLengths<Code>(text, sa_.data(), meter); });
}

}  // namespace blockfm
