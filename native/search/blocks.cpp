#include "search/blocks.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "rank/scalar_isa.h"

namespace blockfm {
namespace {

BitCoding codingOf(const IndexFile& file) {
  return file.variant() == Variant::kFixedBlockRrr ? BitCoding::kRrr : BitCoding::kPlain;
}

// Beyond this many blocks, their superblock's masks are quicker to read.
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
  const unsigned shift = file_.superblockShift();
  const uint64_t lastRow = range.hi - 1;
  if (!haveFixedSize() || (lastRow >> shift) - (range.lo >> shift) > 1) return symbols;
  const uint64_t cut = std::max(range.lo, lastRow >> shift << shift);
  SymbolSet near;
  if (range.lo < cut) addSymbolsOfBlocks(range.lo, cut - 1, near);
  addSymbolsOfBlocks(cut, lastRow, near);
  return symbols &= near;
}

void Blocks::addSymbolsOfBlocks(uint64_t firstRow, uint64_t lastRow, SymbolSet& symbols) const {
  const auto addWhere = [&](uint64_t first, uint64_t last, auto blocksOfSlot) {
    const uint64_t blocks = ~lowBits(first) & (lowBits(last) << 1 | 1);
    unsigned slot = 0;
    SymbolSet::of(file_.alphabet()).forEach([&](Symbol symbol) {
      symbols.addIf((blocksOfSlot(slot++) & blocks) != 0, symbol);
    });
  };
  if (fixed_) {
    const Place first = fixed().place<ScalarIsa>(firstRow);
    return addWhere(first.block, fixed().place<ScalarIsa>(lastRow).block,
                    [&](unsigned slot) { return first.view->records()[slot].blocks; });
  }
  const QuadPlace first = quad().finder().place(firstRow);
  const QuadView& view = *first.view;
  const Head* last = quad().finder().headIn(view, lastRow);
  if (last - first.head >= kMostHeadsToRead) {
    const uint8_t* next = view.masks();
    return addWhere(first.head - view.heads(), last - view.heads(), [&](unsigned slot) {
      return view.header().has(slot) ? load<uint64_t>(std::exchange(next, next + sizeof(uint64_t))) : 0;
    });
  }
  // A head does not list the boundary.
  symbols.add(kBoundary);
  for (const Head* head = first.head; head <= last; ++head) addSymbols(*head, symbols);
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
