#include "build/merged_rows.h"

#include <algorithm>
#include <cstring>

namespace blockfm {
namespace {

// The old file is read once from left to right, and leaves memory after this many rows.
constexpr unsigned kResidentRowsShift = 22;

// Most stretches of old rows are shorter than this, so one copy of a fixed size takes them with no branch.
constexpr size_t kCopied = 16;

// Puts each new symbol at its row, and the old ones, in order, in the places that are left.
std::vector<Symbol> interleave(std::vector<Symbol> old, std::span<const Symbol> added,
                               std::span<const uint64_t> ranks, uint64_t firstOld) {
  const size_t oldCount = old.size();
  std::vector<Symbol> merged(oldCount + added.size() + kCopied);
  old.resize(oldCount + kCopied);
  const Symbol* const from = old.data();
  Symbol* to = merged.data();
  size_t taken = 0;
  for (size_t k = 0; k < added.size(); ++k, ++to) {
    const size_t next = ranks[k] - firstOld;
    do {
      std::memcpy(to + taken, from + taken, kCopied * sizeof(Symbol));
      taken += kCopied;
    } while (taken < next);
    to[next] = added[k];
    taken = next;
  }
  std::copy(from + taken, from + oldCount, to + taken);
  merged.resize(oldCount + added.size());
  return merged;
}

}  // namespace

MergedRows::MergedRows(std::shared_ptr<const SortedChunk> chunk, std::shared_ptr<const RowIndex> old,
                       uint64_t sampleRate)
    : chunk_(std::move(chunk)),
      old_(std::move(old)),
      sampleRate_(sampleRate),
      terminatorRow_(chunk_->old().terminatorRow) {
  require((old_ ? old_->file.rows() : 1) == chunk_->old().rows, "the chunk was ranked on another index");
  require(chunk_->keepsSamplesOf(sampleRate), "the chunk was sorted for another sample rate");
  if (!old_) return;
  require(old_->file.variant() <= Variant::kFixedBlockRrr, "only fixed blocks can be merged");
  require(old_->file.header().sampleRate == sampleRate, "the sample rate cannot change");
}

RowSlice MergedRows::read(uint64_t begin, uint64_t end, bool withSamples) const {
  require(begin <= end && end <= size(), "the rows must exist");
  const uint64_t firstNew = newRowsBefore(begin);
  const uint64_t endNew = newRowsBefore(end);
  expect(firstNew <= endNew && firstNew <= begin && endNew - firstNew <= end - begin);
  const uint64_t firstOld = begin - firstNew;
  const uint64_t endOld = end - endNew;
  expect(endOld <= chunk_->old().rows);

  const uint64_t textLength = size() - 1;
  const Sampling sampled(textLength, withSamples ? sampleRate_ : 0);
  std::vector<Symbol> added(endNew - firstNew);
  // With no old text every rank is 1, and only the first slice has a row to merge.
  const bool hasOldText = chunk_->old().exists();
  std::vector<uint64_t> ranks(hasOldText || firstOld < endOld ? added.size() : 0, 1);
  const std::vector<SortedChunk::Prefix> prefixes = hasOldText
                                                        ? chunk_->readRanked(firstNew, added, ranks, sampled)
                                                        : chunk_->readSymbols(firstNew, added, sampled);
  if (hasOldText && !ranks.empty()) {
    expect(std::is_sorted(ranks.begin(), ranks.end()) && ranks.front() >= firstOld && ranks.back() <= endOld);
  }

  RowSlice slice;
  slice.symbols = firstOld == endOld ? std::move(added)
                                     : interleave(oldSymbols(firstOld, endOld), added, ranks, firstOld);
  if (withSamples && sampleRate_ > 0) slice.samples = oldSamples(firstOld, endOld);
  size_t newBefore = 0;
  for (Sample& sample : slice.samples) {
    while (newBefore < ranks.size() && ranks[newBefore] <= sample.row) ++newBefore;
    sample.row += firstNew + newBefore;
  }
  const auto oldCount = std::ssize(slice.samples);
  for (const auto [k, omitted] : prefixes) {
    const uint64_t row = (hasOldText ? ranks[k] : 1) + firstNew + k;
    if (omitted == 0) terminatorRow_ = row;
    if (sampled.has(omitted)) slice.samples.push_back({row, (textLength - omitted) / sampleRate_});
  }
  std::inplace_merge(slice.samples.begin(), slice.samples.begin() + oldCount, slice.samples.end(),
                     [](const Sample& a, const Sample& b) { return a.row < b.row; });
  if (old_ && firstOld >> kResidentRowsShift != endOld >> kResidentRowsShift)
    old_->file.storage().dropResidentPages();
  return slice;
}

uint64_t MergedRows::newRowsBefore(uint64_t row) const {
  uint64_t first = 0;
  for (uint64_t last = chunk_->size(); first < last;) {
    const uint64_t middle = first + (last - first) / 2;
    if (chunk_->rank(middle) + middle < row) {
      first = middle + 1;
    } else {
      last = middle;
    }
  }
  return first;
}

std::vector<Symbol> MergedRows::oldSymbols(uint64_t begin, uint64_t end) const {
  std::vector<Symbol> symbols;
  symbols.reserve(end - begin + kCopied);  // for `interleave`
  symbols.resize(end - begin);
  if (old_) old_->blocks.decode(begin, symbols);
  const uint64_t oldEnd = chunk_->old().terminatorRow;
  if (begin <= oldEnd && oldEnd < end) symbols[oldEnd - begin] = chunk_->firstSymbol();
  return symbols;
}

std::vector<Sample> MergedRows::oldSamples(uint64_t begin, uint64_t end) const {
  if (begin == end) return {};
  if (!old_) return {{0, 0}};
  std::vector<Sample> samples = old_->samples.between(begin, end);
  for (const Sample& sample : samples) expect(sample.value <= (old_->file.rows() - 1) / sampleRate_);
  return samples;
}

void MergedRows::expect(bool sound) const {
  if (sound) return;
  require(old_ != nullptr, "a sorted chunk must be consistent");
  old_->file.tree().failInconsistent();
}

}  // namespace blockfm
