#include "search/blocks.h"

#include <algorithm>
#include <vector>

#include "rank/scalar_isa.h"

namespace blockfm {
namespace {

BitCoding codingOf(const IndexFile& file) {
  return file.variant() == Variant::kFixedBlockRrr ? BitCoding::kRrr : BitCoding::kPlain;
}

}  // namespace

Blocks::Blocks(const IndexFile& file) : file_(file) {
  if (file.hasQuadTree()) {
    quad_.emplace(file);
  } else if (file.variant() <= Variant::kFixedBlockRrr) {
    fixed_.emplace(file, codingOf(file));
  } else if (file.variant() == Variant::kAffmi) {
    contexts_.emplace(file, codingOf(file));
  }
}

void Blocks::request(uint64_t row) const { quad_ ? quad().request(row) : fixed().request(row); }

void Blocks::decode(uint64_t first, std::span<Symbol> out) const {
  std::vector<Symbol> block;
  while (!out.empty()) {
    uint32_t offset = 0;
    bool sound = false;
    if (quad_) {
      const QuadPlace place = quad().finder().place(first);
      offset = place.offset;
      block.resize(std::min(uint64_t{1} << place.view->blockShift, file_.rows() - first + offset));
      sound = decodeBlock(*place.view, *place.head, block);
    } else {
      const Place place = fixed().place<ScalarIsa>(first);
      offset = place.offset;
      block.resize(offset + std::min<uint64_t>(place.room, file_.rows() - first));
      sound = decodeBlock(*place.view, place.block, codingOf(file_), block);
    }
    if (!sound) file_.tree().failInconsistent();
    const size_t count = std::min(block.size() - offset, out.size());
    std::copy_n(block.data() + offset, count, out.data());
    out = out.subspan(count);
    first += count;
  }
}

}  // namespace blockfm
