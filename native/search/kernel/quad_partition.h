#pragma once

#include "format/index_file.h"
#include "rank/quad_reader.h"

namespace blockfm {

// Where a row lies. The row one past the last has a place too.
struct QuadPlace {
  const QuadView* view;
  uint32_t block;
  uint32_t offset;
};

// The quad superblocks of a file. Blocks have one size within each, so a row is placed by two shifts.
class QuadPartition {
 public:
  explicit QuadPartition(const IndexFile& file)
      : shift_(file.superblockShift()),
        superblocks_(file.section(SectionId::kQuadTree), (file.rows() >> shift_) + 1,
                     [&file, shift = shift_](const Section& section, size_t parcel, ByteView bytes) {
                       const uint64_t lastPlace = std::min(file.rows() - (parcel << shift), lowBits(shift));
                       const QuadView view = parseQuadSuperblock(section, parcel, bytes, file.alphabet(),
                                                                 static_cast<uint32_t>(lastPlace));
                       section.expect(view.blockShift <= shift, parcel);
                       return view;
                     }) {}

  // A copy of what placing needs, which a loop can keep in registers.
  struct Finder {
    ParcelViews<QuadView>::Table superblocks;
    uint64_t shift;

    BLOCKFM_INLINE QuadPlace place(uint64_t row) const {
      const QuadView& view = superblocks[row >> shift];
      const auto within = static_cast<uint32_t>(row & lowBits(shift));
      return {&view, within >> view.blockShift, within & ((1U << view.blockShift) - 1)};
    }
  };

  Finder finder() const { return {superblocks_.table(), shift_}; }

  void request(uint64_t row) const { superblocks_.request(row >> shift_); }

  BLOCKFM_INLINE void expect(bool sound) const {
    if (!sound) [[unlikely]] {
      superblocks_.section().failInconsistent();
    }
  }

 private:
  uint64_t shift_;
  ParcelViews<QuadView> superblocks_;
};

}  // namespace blockfm
