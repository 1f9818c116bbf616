#include "build/sorted_chunk.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "platform/look_ahead.h"
#include "sort/lcp.h"

namespace blockfm {
namespace {

constexpr uint64_t kRowsAtOnce = 8192;
constexpr uint64_t kLargeChunk = 1 << 24;

}  // namespace

// The three codes of the old text's last symbol are in a row: before the old text, itself, and after it.
struct SortedChunk::Coding {
  std::array<uint16_t, kSymbols> codeOf{};
  std::vector<uint64_t> counts;
  uint16_t beforeOldText = 0;
};

SortedChunk::SortedChunk(TextChunk& chunk, ChunkRanks ranks, uint64_t keptRate, Team& team,
                         ProgressMeter meter)
    : size_(chunk.size()),
      old_(ranks.old),
      ranked_(std::move(ranks), team.size()),
      keptRate_(old_.exists() ? 1 : keptRate),
      firstSymbol_(size_ > 0 ? chunk[0] : kBoundary),
      oldTextEntry_(size_) {
  team.log().enter("reverse");
  Coding coding = assignCodes(chunk.counts(team, meter.part(0)));
  const uint64_t length = size_ + (old_.exists() ? 1 : 0);
  wide_ = coding.counts.size() > 256;
  text_ = Pages(length * (wide_ ? 2 : 1));
  withText([&]<class Code>(std::span<Code> text) {
    reverseInto(text, chunk, coding, team, meter.part(0.03));
    chunk.clear();
    // Reading leaves tens of megabytes of freed buffers, and the peak is still to come.
    if (size_ >= kLargeChunk) returnFreedHeap();
    sa_ = PageArray<int32_t>(length);
    SortInput<Code> input{text, coding.counts, {}};
    if (keptRate_ != 1) input.kept = Sampling(size_, keptRate_);
    sortSuffixes(input, sa_.data(), team, meter.part(0.97));
  });
  if (!old_.exists()) return;
  text_ = {};
  // The old text's code is its own, so it has a bucket to itself.
  oldTextEntry_ =
      std::accumulate(coding.counts.data(), &coding.counts[coding.beforeOldText + 1], uint64_t{0});
}

SortedChunk::Coding SortedChunk::assignCodes(const SymbolCounts& counts) {
  Coding coding;
  const auto add = [&](Symbol symbol, uint64_t count) {
    symbolOfCode_[coding.counts.size()] = symbol;
    coding.counts.push_back(count);
  };
  for (Symbol symbol = 0; symbol < kSymbols; ++symbol) {
    const bool isSplit = old_.exists() && symbol == old_.lastSymbol;
    if (!isSplit && counts[symbol] == 0) continue;
    coding.codeOf[symbol] = static_cast<uint16_t>(coding.counts.size());
    add(symbol, counts[symbol]);
    if (!isSplit) continue;
    coding.beforeOldText = coding.codeOf[symbol];
    add(symbol, 1);
    add(symbol, 0);
  }
  return coding;
}

template <class Code>
void SortedChunk::reverseInto(std::span<Code> text, const TextChunk& chunk, Coding& coding, Team& team,
                              ProgressMeter meter) {
  const uint16_t before = coding.beforeOldText;
  std::atomic<uint64_t> afterOldText = 0;
  team.zero(text, meter);
  chunk.forEachTile(team, meter, [&](const Tile& tile) {
    const uint8_t* bytes = chunk.bytesAt(tile.begin);
    const uint16_t* codeOfByte = &coding.codeOf[symbolOf(0)];
    const int64_t begin = tile.begin;
    const int64_t size = tile.size();
    Code* const out = &text[size_ - 1 - begin];
    for (int64_t i = 0; i < size; ++i) out[-i] = static_cast<Code>(codeOfByte[bytes[i]]);
    chunk.forEachBoundary(tile.begin, tile.end, [&](uint64_t at) {
      text[size_ - 1 - at] = static_cast<Code>(coding.codeOf[kBoundary]);
    });
    if (!old_.exists()) return;
    const Symbol afterTile = static_cast<uint64_t>(tile.end) < size_ ? chunk[tile.end] : kBoundary;
    uint64_t moved = 0;
    for (int64_t i = 0; i < size; ++i) {
      const uint64_t rank =
          ranked_.set(begin + i, i + 1 < size ? symbolOfCode_[out[-i - 1]] : afterTile, tile.member);
      const unsigned moves = (out[-i] == before ? 1 : 0) & (rank > old_.terminatorRow ? 1 : 0);
      out[-i] = static_cast<Code>(out[-i] + 2 * moves);
      moved += moves;
    }
    afterOldText += moved;
  });
  if (!old_.exists()) return;
  ranked_.finish();
  text.back() = static_cast<Code>(before + 1);
  coding.counts[before] -= afterOldText;
  coding.counts[before + 2] = afterOldText;
}

std::vector<SortedChunk::Prefix> SortedChunk::readSymbols(uint64_t k, std::span<Symbol> out,
                                                          Sampling wanted) const {
  require(!old_.exists(), "a later chunk has its symbols with its ranks");
  std::vector<Prefix> prefixes;
  for (uint64_t done = 0; done < out.size(); done += kRowsAtOnce) {
    readEntries(&sa_[k + done], out.subspan(done, std::min<uint64_t>(kRowsAtOnce, out.size() - done)),
                static_cast<uint32_t>(done), wanted, prefixes);
  }
  return prefixes;
}

void SortedChunk::readEntries(const int32_t* entries, std::span<Symbol> out, uint32_t firstRow,
                              Sampling wanted, std::vector<Prefix>& prefixes) const {
  std::array<uint16_t, kRowsAtOnce> kept;
  int64_t count = 0;
  for (size_t i = 0; i < out.size(); ++i) {
    const int32_t code = entries[i] - kFirstSymbolEntry;
    out[i] = symbolOfCode_[std::max(code, 0)];
    kept[count] = static_cast<uint16_t>(i);
    count += code < 0;
  }
  withText([&](auto text) {
    lookingAhead(
        count, [&](int64_t i) { prefetch(text.data() + std::max(entries[kept[i]], 1) - 1); },
        [&](int64_t i) {
          const auto omitted = static_cast<uint32_t>(entries[kept[i]]);
          out[kept[i]] = omitted > 0 ? symbolOfCode_[text[omitted - 1]] : kBoundary;
          if (omitted == 0 || wanted.has(omitted)) prefixes.push_back({firstRow + kept[i], omitted});
        });
  });
}

uint64_t SortedChunk::rank(uint64_t k) const {
  if (!old_.exists()) return 1;
  uint64_t rank = RankedSymbols::lowRankIn(ranked_.words()[size_ - 1 - omitted(k)]);
  ranked_.addHighBits(k, {&rank, 1});
  return rank;
}

std::vector<SortedChunk::Prefix> SortedChunk::readRanked(uint64_t k, std::span<Symbol> symbols,
                                                         std::span<uint64_t> ranks, Sampling wanted) const {
  require(old_.exists(), "a first chunk has no ranks");
  std::vector<Prefix> prefixes;
  const uint32_t* const last = ranked_.words() + size_ - 1;
  const auto read = [&](const int32_t* entries, uint64_t first, uint64_t end) {
    lookingAhead(
        static_cast<int64_t>(end - first), [=](int64_t i) { prefetch(last - entries[first + i]); },
        [&, wanted](int64_t i) {
          const auto omitted = static_cast<uint32_t>(entries[first + i]);
          const uint32_t word = *(last - omitted);
          symbols[first + i] = RankedSymbols::symbolIn(word);
          ranks[first + i] = RankedSymbols::lowRankIn(word);
          if (omitted == 0 || wanted.has(omitted))
            prefixes.push_back({static_cast<uint32_t>(first + i), omitted});
        });
  };
  const uint64_t beforeOldText = std::clamp<uint64_t>(oldTextEntry_, k, k + symbols.size()) - k;
  read(sa_.data() + k, 0, beforeOldText);
  read(sa_.data() + k + 1, beforeOldText, symbols.size());
  ranked_.addHighBits(k, ranks);
  return prefixes;
}

PageArray<int32_t> SortedChunk::contextLengths(ProgressMeter meter) const {
  require(!old_.exists() && keptRate_ == 1, "contexts need every prefix of a direct build");
  return withText(
      [&]<class Code>(std::span<Code> text) { return commonPrefixLengths<Code>(text, sa_.data(), meter); });
}

}  // namespace blockfm
