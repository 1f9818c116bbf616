#include "search/blocks.h"

#include <algorithm>
#include <vector>

#include "rank/scalar_isa.h"

namespace blockfm {
namespace {

BitCoding codingOf(const IndexFile& file) {
  return file.variant() == Variant::kFixedBlockRrr ? BitCoding::kRrr : BitCoding::kPlain;
}

// Beyond this many blocks, the list of their superblock is nearly as short as theirs.
constexpr int kMostHeadsToRead = 4;

void addSymbols(const Head& head, SymbolSet& symbols) {
  const uint32_t links = 4U * head.nodes;
  for (uint32_t link = 0; link < std::min(links, Head::kLeafBytes); ++link)
    symbols.add(symbolOf(head.leafBytes[link]));
  for (uint32_t link = Head::kLeafBytes; link < links; ++link)
    symbols.add(symbolOf(head.moreLeafBytes()[link - Head::kLeafBytes]));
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

void Blocks::prefetchHead(uint64_t row) const {
  if (quad_) prefetch(quad().finder().place(row).head);
}

SymbolSet Blocks::keepSymbolsNear(Range range, SymbolSet symbols) const {
  const uint64_t lastRow = range.hi - 1;
  if (!haveFixedSize() || (range.lo ^ lastRow) >> file_.superblockShift() != 0) return symbols;
  const auto keepSlots = [&](auto isNear) {
    SymbolSet kept;
    symbols.forEach([&](Symbol symbol) {
      const unsigned slot = file_.alphabet().slot(symbol);
      if (slot != Alphabet::kAbsent && isNear(slot)) kept.add(symbol);
    });
    return kept;
  };
  if (fixed_) {
    const Place first = fixed().place<ScalarIsa>(range.lo);
    const uint64_t blocks =
        ~lowBits(first.block) & (lowBits(fixed().place<ScalarIsa>(lastRow).block) << 1 | 1);
    return keepSlots([&](unsigned slot) { return (first.view->records()[slot].blocks & blocks) != 0; });
  }
  const QuadPlace first = quad().finder().place(range.lo);
  const Head* last = quad().finder().headIn(*first.view, lastRow);
  if (last - first.head >= kMostHeadsToRead)
    return keepSlots([&](unsigned slot) { return first.view->header().has(slot); });
  // A head does not list the boundary.
  SymbolSet listed;
  listed.add(kBoundary);
  for (const Head* head = first.head; head <= last; ++head) addSymbols(*head, listed);
  return symbols &= listed;
}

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
