#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "build/sorted_chunk.h"
#include "search/index.h"

namespace blockfm {

struct RowSlice {
  std::vector<Symbol> symbols;
  std::vector<Sample> samples;
};

// The BWT of the old text with a sorted chunk added: the k-th new row goes to row rank + k, and the old
// rows fill the places between. Any slice can be read by itself, on any thread.
class MergedRows {
 public:
  // `old` is null when the chunk is the first.
  MergedRows(std::shared_ptr<const SortedChunk> chunk, std::shared_ptr<const RowIndex> old,
             uint64_t sampleRate);

  uint64_t size() const { return chunk_->old().rows + chunk_->size(); }
  const SortedChunk& chunk() const { return *chunk_; }

  RowSlice read(uint64_t begin, uint64_t end, bool withSamples) const;

  // Known once every row has been read.
  uint64_t terminatorRow() const { return terminatorRow_; }

 private:
  uint64_t newRowsBefore(uint64_t row) const;
  std::vector<Symbol> oldSymbols(uint64_t begin, uint64_t end) const;
  std::vector<Sample> oldSamples(uint64_t begin, uint64_t end) const;
  void expect(bool sound) const;

  std::shared_ptr<const SortedChunk> chunk_;
  std::shared_ptr<const RowIndex> old_;
  uint64_t sampleRate_;
  mutable std::atomic<uint64_t> terminatorRow_;
};

}  // namespace blockfm
