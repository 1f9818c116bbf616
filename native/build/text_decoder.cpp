#include "build/text_decoder.h"

#include "search/extract.h"

namespace blockfm {

void TextDecoder::decode(const RowIndex& tree, std::span<const Extent> extents, std::span<uint8_t> out,
                         const Control& control) {
  require(tree.file.rows() == index_.file.rows(), "the tree must be that of the index");
  uint64_t size = 0;
  for (const Extent& extent : extents) {
    require(extent.begin < extent.end && extent.end <= index_.file.rows(), "an extent must lie in the text");
    size += extent.size();
  }
  require(size <= out.size(), "the extents must fit");
  if (!isSerial()) return extractText(index_.anchors, *tree.bwt, extents, out.data(), control);
  for (const Extent& extent : extents) {
    walk(*tree.bwt, extent, out.data(), control);
    out = out.subspan(extent.size());
  }
}

void TextDecoder::walk(const Bwt& bwt, Extent extent, uint8_t* out, const Control& control) {
  const uint64_t anchor = extent.begin / index_.anchors.spacing();
  if (position_ > extent.begin || position_ < anchor * index_.anchors.spacing()) {
    row_ = index_.anchors.row(anchor);
    position_ = anchor * index_.anchors.spacing();
  }
  for (; position_ < extent.end; ++position_) {
    control.check();
    Move move{row_, 0, 0};
    bwt.advance({&move, 1});
    row_ = move.row;
    if (position_ >= extent.begin) out[position_ - extent.begin] = static_cast<uint8_t>(move.symbol - 1);
  }
}

}  // namespace blockfm
