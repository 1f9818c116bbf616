#pragma once

#include "format/index_file.h"
#include "rank/quad_reader.h"

namespace blockfm {

// Where a row lies. The row one past the last has a place too.
struct QuadPlace {
  const QuadView* view;
  const Head* head;
  uint32_t offset;
};

// The quad superblocks of a file. Blocks have one size within each, so a row is placed by two shifts.
class QuadPartition {
 public:
  explicit QuadPartition(const IndexFile& file)
      : shift_(file.superblockShift()),
        headsOffset_(QuadView::headsOffset(file.alphabet().size())),
        superblocks_(file.section(SectionId::kQuadTree), (file.rows() >> shift_) + 1,
                     [&file, shift = shift_](const Section& section, size_t parcel, ByteView bytes) {
                       const uint64_t lastPlace = std::min(file.rows() - (parcel << shift), lowBits(shift));
                       const QuadView view = parseQuadSuperblock(section, parcel, bytes, file.alphabet(),
                                                                 static_cast<uint32_t>(lastPlace));
                       section.expect(view.blockShift <= shift, parcel);
                       return view;
                     }) {
    for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
      const unsigned slot = file.alphabet().slot(symbol);
      endRowOffsets_[symbol] =
          slot == Alphabet::kAbsent ? 0 : static_cast<uint16_t>(QuadView::endRowOffset(slot));
    }
  }

  // From a superblock's base. 0 for a symbol that the index lacks.
  size_t endRowOffset(size_t symbol) const { return endRowOffsets_[symbol]; }

  // A copy of what placing needs, which a loop can keep in registers.
  struct Finder {
    ParcelViews<QuadView>::Table superblocks;
    uint64_t shift;
    uint64_t headsOffset;

    BLOCKFM_INLINE const Head* headIn(const QuadView& view, uint64_t row) const {
      return reinterpret_cast<const Head*>(view.base + headsOffset) +
             ((row & lowBits(shift)) >> view.blockShift);
    }

    BLOCKFM_INLINE QuadPlace placeIn(const QuadView& view, uint64_t row) const {
      return {&view, headIn(view, row), static_cast<uint32_t>(row & lowBits(view.blockShift))};
    }

    BLOCKFM_INLINE QuadPlace place(uint64_t row) const { return placeIn(superblocks[row >> shift], row); }
  };

  Finder finder() const { return {superblocks_.table(), shift_, headsOffset_}; }

  // Null unless the row exists and its superblock has been touched.
  BLOCKFM_INLINE const QuadView* peek(uint64_t row) const {
    return row >> shift_ < superblocks_.section().size() ? superblocks_.peek(row >> shift_) : nullptr;
  }

  void request(uint64_t row) const { superblocks_.request(row >> shift_); }

  BLOCKFM_INLINE void expect(bool sound) const {
    if (!sound) [[unlikely]] {
      superblocks_.section().failInconsistent();
    }
  }

 private:
  uint64_t shift_;
  uint64_t headsOffset_;
  std::array<uint16_t, kSymbols> endRowOffsets_{};
  ParcelViews<QuadView> superblocks_;
};

}  // namespace blockfm
