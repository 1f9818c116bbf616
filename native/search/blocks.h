#pragma once

#include <optional>
#include <span>

#include "format/index_file.h"
#include "search/bwt.h"
#include "search/kernel/context_partition.h"
#include "search/kernel/fixed_partition.h"
#include "search/kernel/quad_partition.h"
#include "search/symbol_set.h"

namespace blockfm {

// The blocks of a file's BWT, in whichever layout it has. The variants with one whole tree have none.
// Each superblock is checked once, whoever reads it first.
class Blocks {
 public:
  // The file must outlive this.
  explicit Blocks(const IndexFile& file);

  const IndexFile& file() const { return file_; }

  // The file must have that layout.
  const QuadPartition& quad() const { return quad_.value(); }
  const FixedPartition& fixed() const { return fixed_.value(); }
  const ContextPartition& contexts() const { return contexts_.value(); }

  bool haveFixedSize() const { return quad_ || fixed_; }

  // The next two need blocks of a fixed size. This starts reading a row's superblock, if it is untouched.
  void request(uint64_t row) const;

  // The symbols of the rows from `first` on.
  void decode(uint64_t first, std::span<Symbol> out) const;

  // Those of the symbols that the blocks of a range may hold. The range must not be empty.
  SymbolSet keepSymbolsNear(Range range, SymbolSet symbols) const;
  void prefetchHead(uint64_t row) const;

 private:
  // The rows lie in one superblock.
  void addSymbolsOfBlocks(uint64_t firstRow, uint64_t lastRow, SymbolSet& symbols) const;

  const IndexFile& file_;
  std::optional<QuadPartition> quad_;
  std::optional<FixedPartition> fixed_;
  std::optional<ContextPartition> contexts_;
};

}  // namespace blockfm
