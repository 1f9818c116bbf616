#include "toolkit/textbook.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

#include "platform/pages.h"
#include "sort/byte_counts.h"
#include "sort/lcp.h"
#include "sort/suffix_sort.h"

namespace blockfm {
namespace {

// Adds up the zero-order entropies, in bits, of consecutive blocks.
class EntropySum {
 public:
  void add(uint8_t byte) {
    if (counts_[byte]++ == 0) seen_.push_back(byte);
    ++length_;
  }

  void endBlock() {
    for (const uint8_t byte : seen_) {
      const auto count = static_cast<double>(std::exchange(counts_[byte], 0));
      bits_ += count * std::log2(static_cast<double>(length_) / count);
    }
    seen_.clear();
    length_ = 0;
  }

  double bits() const { return bits_; }

 private:
  std::array<uint64_t, 256> counts_{};
  Bytes seen_;
  uint64_t length_ = 0;
  double bits_ = 0;
};

// The text, and then `extra` bytes of its start again.
Pages copyOf(ByteView text, size_t extra) {
  Pages copy(text.size() + extra);
  std::copy_n(text.begin(), extra, std::copy(text.begin(), text.end(), copy.data()));
  return copy;
}

// The toolkit's calls block their caller, and take no other thread.
void sortAlone(ByteView text, int32_t* sa, std::optional<Sampling> kept = {}) {
  ByteCounts counts{};
  addByteCounts(text, counts);
  Control control;
  Team team(1);
  sortSuffixes(SortInput<uint8_t>{text, counts, kept}, sa, team, {control, 0});
}

}  // namespace

void suffixArray(ByteView text, int32_t* sa) {
  // The copy is in huge pages, and no other thread can change it.
  const Pages copy = copyOf(text, 0);
  adviseHugePages(sa, text.size() * sizeof *sa);
  sortAlone({copy.data(), copy.size()}, sa);
}

uint64_t burrowsWheeler(ByteView text, uint8_t* out) {
  if (text.empty()) return 0;
  const PageArray<int32_t> sa(text.size());
  const Pages copy = copyOf(text, 0);
  sortAlone({copy.data(), copy.size()}, sa.data(), Sampling());
  uint64_t terminatorRow = 0;
  *out++ = text.back();
  for (size_t i = 0; i < text.size(); ++i) {
    if (sa[i] == 0) {
      terminatorRow = i + 1;
    } else {
      *out++ = static_cast<uint8_t>(sa[i] - kFirstSymbolEntry);
    }
  }
  return terminatorRow;
}

bool invertBurrowsWheeler(ByteView transform, uint64_t terminatorRow, uint8_t* out) {
  require(std::ssize(transform) <= kLongestSortableText && terminatorRow <= transform.size(),
          "not a transform");
  std::array<uint32_t, 256> nextRow{};
  for (const uint8_t byte : transform) ++nextRow[byte];
  std::exclusive_scan(nextRow.begin(), nextRow.end(), nextRow.begin(), 1U);
  const PageArray<uint32_t> previous(transform.size());
  for (size_t i = 0; i < transform.size(); ++i) previous[i] = nextRow[transform[i]]++;

  uint64_t row = 0;
  for (size_t left = transform.size(); left-- > 0;) {
    if (row == terminatorRow || row > transform.size()) return false;
    const uint64_t at = row - (row > terminatorRow ? 1 : 0);
    out[left] = transform[at];
    row = previous[at];
  }
  return true;
}

double empiricalEntropy(ByteView text, uint64_t order) {
  if (text.empty()) return 0;
  EntropySum sum;
  if (order == 0) {
    for (const uint8_t byte : text) sum.add(byte);
  } else {
    // A context as long as the text already determines the whole rotation.
    order = std::min<uint64_t>(order, text.size());
    const Pages copy = copyOf(text, order - 1);
    const ByteView unrolled(copy.data(), copy.size());
    const PageArray<int32_t> sa(unrolled.size());
    sortAlone(unrolled, sa.data());
    Control control;
    const PageArray<int32_t> shared = commonPrefixLengths(unrolled, sa.data(), {control, 0});
    for (size_t i = 0; i < unrolled.size(); ++i) {
      const size_t ahead = sa[std::min(i + 32, unrolled.size() - 1)];
      prefetch(&shared[ahead]);
      prefetch(&unrolled[ahead]);
      const size_t start = sa[i];
      if (static_cast<uint64_t>(shared[start]) < order) sum.endBlock();
      if (start < text.size()) sum.add(unrolled[(start > 0 ? start : text.size()) - 1]);
    }
  }
  sum.endBlock();
  return sum.bits() / static_cast<double>(text.size());
}

}  // namespace blockfm
