#pragma once

#include "format/index_file.h"
#include "rank/matrix_reader.h"

namespace blockfm {

// Where a row lies. The row one past the last has a place too.
struct Place {
  const MatrixView* view;
  uint32_t block;
  uint32_t offset;
  uint32_t room;  // this many rows, from here on, have their place in the same block
};

// Blocks of one size within each superblock: a row is placed by two shifts.
class FixedPartition {
 public:
  FixedPartition(const IndexFile& file, BitCoding coding)
      : shift_(file.superblockShift()),
        superblocks_(file.section(SectionId::kTree), (file.rows() >> shift_) + 1,
                     [&file, coding, shift = shift_](const Section& section, size_t parcel, ByteView bytes) {
                       const MatrixView view =
                           parseMatrixSuperblock(section, parcel, bytes, file.alphabet(), coding);
                       const uint64_t lastRow = std::min(file.rows() - (parcel << shift), lowBits(shift));
                       section.expect(view.blockCount() == (lastRow >> view.blockShift()) + 1, parcel);
                       return view;
                     }) {}

  template <class Isa>
  BLOCKFM_INLINE Place place(uint64_t row) const {
    const MatrixView& view = superblocks_[row >> shift_];
    const auto within = static_cast<uint32_t>(row & lowBits(shift_));
    const uint32_t blockSize = 1U << view.blockShift();
    const uint32_t offset = within & (blockSize - 1);
    return {&view, within >> view.blockShift(), offset, blockSize - offset};
  }

  void request(uint64_t row) const { superblocks_.request(row >> shift_); }

  // Fetches what the first phase would read for a row and a symbol.
  BLOCKFM_INLINE void prefetchFor(uint64_t row, unsigned slot) const {
    const MatrixView* view = superblocks_.peek(row >> shift_);
    if (view == nullptr) return;
    prefetch(view->blocks() + ((row & lowBits(shift_)) >> view->blockShift()));
    prefetch(view->records() + slot);
  }

 private:
  uint64_t shift_;
  ParcelViews<MatrixView> superblocks_;
};

}  // namespace blockfm
