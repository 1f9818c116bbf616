#pragma once

#include "rank/bit_vector.h"
#include "rank/rrr_bits.h"
#include "search/kernel/fixed_partition.h"

namespace blockfm {

// Blocks that follow contexts, of any length. A rank on the bitvector that marks their first rows gives
// the block's number, and a table gives its first row and its superblock.
class ContextPartition {
 public:
  ContextPartition(const IndexFile& file, BitCoding coding)
      : rows_(file.rows()),
        boundaries_(file.section(SectionId::kBoundaries), file.rows()),
        table_(file.section(SectionId::kShape), 1,
               [](const Section& /*section*/, size_t /*parcel*/, ByteView bytes) { return bytes; }),
        superblocks_(file.section(SectionId::kTree), file.section(SectionId::kTree).size(),
                     [&file, coding](const Section& section, size_t parcel, ByteView bytes) {
                       return parseMatrixSuperblock(section, parcel, bytes, file.alphabet(), coding);
                     }) {}

  template <class Isa>
  BLOCKFM_INLINE Place place(uint64_t row) const {
    const auto found = boundaries_.probe<Isa>(row);
    const uint64_t number = found.onesBefore + found.bit - 1;
    const ByteView table = table_[0];
    expect(number < table.size() / sizeof(Record) - 1);
    const auto records = load<std::array<Record, 2>>(table.data() + number * sizeof(Record));
    const uint64_t end = records[1].firstRow + (records[1].firstRow == rows_ ? 1 : 0);
    expect(records[0].firstRow <= row && row < end &&
           records[0].block / kMaxBlocks < superblocks_.section().size());
    const MatrixView& view = superblocks_[records[0].block / kMaxBlocks];
    expect(records[0].block % kMaxBlocks < view.blockCount());
    return {&view, records[0].block % kMaxBlocks, static_cast<uint32_t>(row - records[0].firstRow),
            static_cast<uint32_t>(end - row)};
  }

  // Finding a row's block is itself a chain of misses here, so there is nothing cheap to fetch ahead.
  void prefetchFor(uint64_t /*row*/, unsigned /*slot*/) const {}

 private:
  // One for each block, and one more whose first row is the number of rows.
  struct Record {
    uint32_t firstRow;
    uint32_t block;  // superblock * 64 + the block within it
  };

  void expect(bool sound) const {
    if (!sound) table_.section().failInconsistent();
  }

  uint64_t rows_;
  BitVector<RrrBits> boundaries_;
  ParcelViews<ByteView> table_;
  ParcelViews<MatrixView> superblocks_;
};

}  // namespace blockfm
