// Suffix sorting of 8-bit and 16-bit symbols against a naive sort. The first two bytes of the input choose
// the alphabet and how often the rest repeats, since it is repeats that make the sort recurse. Its length
// chooses the threads, the grain and the sampling.
#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "check.h"
#include "sort/suffix_sort.h"

namespace blockfm::test {
namespace {

// The naive sort takes quadratic time on repeats.
constexpr size_t kLongestRepeated = 600;

template <class Symbol>
std::vector<int32_t> naiveSort(const std::vector<Symbol>& text) {
  std::vector<int32_t> starts(text.size());
  std::iota(starts.begin(), starts.end(), 0);
  // As big-endian bytes the suffixes compare by memcmp, which the sanitizers do not slow down much.
  std::vector<uint8_t> bytes;
  for (const Symbol symbol : text) {
    bytes.insert(bytes.end(), {static_cast<uint8_t>(symbol >> 8), static_cast<uint8_t>(symbol)});
  }
  std::sort(starts.begin(), starts.end(), [&](ptrdiff_t a, ptrdiff_t b) {
    return std::lexicographical_compare(bytes.begin() + 2 * a, bytes.end(), bytes.begin() + 2 * b,
                                        bytes.end());
  });
  return starts;
}

// Each vector is exactly as long as its contents, so that AddressSanitizer sees its edges.
template <class Symbol>
void checkSort(const std::vector<uint16_t>& symbols, size_t alphabet, size_t choice) {
  const std::vector<Symbol> text(symbols.begin(), symbols.end());
  std::vector<uint64_t> counts(alphabet);
  for (const Symbol symbol : text) ++counts[symbol];
  Control control;
  Team team(1 + choice % 3, std::array<int64_t, 4>{2, 17, 200, Team::kGrain}[choice % 4]);
  std::vector<int32_t> expected = naiveSort(text);
  std::vector<int32_t> entries(text.size(), -1);
  sortSuffixes(SortInput<Symbol>{text, counts, {}}, entries.data(), team, {control, 0});
  check(entries == expected, "the suffixes are in order");

  const size_t rate = choice % 5;
  for (int32_t& start : expected) {
    const bool isKept = start == 0 || (rate > 0 && (text.size() - start) % rate == 0);
    if (!isKept) start = kFirstSymbolEntry + text[start - 1];
  }
  sortSuffixes(SortInput<Symbol>{text, counts, Sampling(text.size(), rate)}, entries.data(), team,
               {control, 0});
  check(entries == expected, "a transform has the kept starts, and the symbols before the others");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  const int32_t letters = data[0] + 1;
  std::vector<uint16_t> symbols;
  for (size_t i = 2; i < size; ++i) symbols.push_back(static_cast<uint16_t>(data[i] % letters));
  const size_t period = symbols.size();
  for (size_t i = 0; i < period * (data[1] % 16) && symbols.size() < kLongestRepeated; ++i) {
    symbols.push_back(symbols[i]);
  }
  checkSort<uint8_t>(symbols, letters, size);

  // A build has up to 259 codes: the bytes, the boundary, and two for where the old text ends.
  for (size_t i = 0; i < symbols.size(); ++i) {
    symbols[i] += data[1] / 16 % 4 + (i > 0 && data[1] >= 128 && symbols[i - 1] % 2 == 0 ? 1 : 0);
    symbols[i] = std::min<uint16_t>(symbols[i], 258);
  }
  checkSort<uint16_t>(symbols, std::min(letters + 4, 259), size);
  return 0;
}

}  // namespace blockfm::test
