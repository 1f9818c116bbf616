// One search by itself over quad superblocks. It has no others to overlap its cache misses with, so it is
// scalar and short, and asks for each line as soon as its address is known.
#pragma once

#include "search/kernel/quad_leaves.h"
#include "search/kernel/shared.h"

namespace blockfm {

template <class Isa>
class QuadLoneSearch {
 public:
  explicit QuadLoneSearch(const Blocks& blocks) : file_(blocks.file()), partition_(blocks.quad()) {}

  BLOCKFM_INLINE size_t narrow(Range& range, ByteView bytes) const {
    const QuadPartition::Finder finder = partition_.finder();
    Range current = range;
    size_t matched = 0;
    for (; matched < bytes.size(); ++matched) {
      const Symbol symbol = symbolOf(bytes[matched]);
      const unsigned slot = file_.alphabet().slot(symbol);
      if (slot == Alphabet::kAbsent) break;
      const QuadPlace lo = finder.place(current.lo);
      Range next{};
      if ((current.lo ^ current.hi) >> lo.view->blockShift == 0) {
        next = withinBlock(lo, static_cast<uint32_t>(current.size()), symbol, slot);
      } else {
        const QuadPlace hi = finder.place(current.hi);
        fetchRoot(lo);
        fetchRoot(hi);
        next = {edgeAt(lo, symbol, slot), edgeAt(hi, symbol, slot)};
      }
      partition_.expect(next.lo <= next.hi && next.hi <= file_.rows());
      if (next.size() == 0) break;
      current = next;
    }
    range = current;
    return matched;
  }

 private:
  static BLOCKFM_INLINE void fetchRoot(const QuadPlace& place) {
    const Head& head = place.view->heads()[place.block];
    const uint32_t position = head.start() + place.offset;
    const uint8_t* run = BitRuns::Cursor(place.view->bits(), position).unit;
    const uint8_t* line = DigitLines::Cursor(place.view->digits(), position).unit;
    prefetch(head.root() == Head::kQuad ? line : run);
  }

  BLOCKFM_INLINE Range withinBlock(const QuadPlace& place, uint32_t size, Symbol symbol,
                                   unsigned slot) const {
    const Head& head = place.view->heads()[place.block];
    const uint64_t origin = QuadView::originAt(place.view->endRowAddress(slot));
    fetchRoot(place);
    const uint32_t leaf = QuadLeaves<Isa>::find(head, symbol);
    if (leaf == QuadLeaves<Isa>::kNone) return {0, 0};
    const std::array<uint32_t, 2> rows =
        walk<2>(*place.view, head, leaf, {place.offset, place.offset + size});
    return {origin + rows[0], origin + rows[1]};
  }

  BLOCKFM_INLINE uint64_t edgeAt(QuadPlace place, Symbol symbol, unsigned slot) const {
    const QuadView& view = *place.view;
    const uint64_t origin = QuadView::originAt(view.endRowAddress(slot));
    uint32_t leaf = QuadLeaves<Isa>::find(view.heads()[place.block], symbol);
    if (leaf == QuadLeaves<Isa>::kNone) {
      const uint64_t later =
          view.header().has(slot) ? load<uint64_t>(view.maskAddress(slot)) & ~lowBits(place.block) : 0;
      if (later == 0) return origin + kLeafOrigin;
      place = {&view, static_cast<uint32_t>(std::countr_zero(later)), 0};
      leaf = QuadLeaves<Isa>::find(view.heads()[place.block], symbol);
      partition_.expect(leaf != QuadLeaves<Isa>::kNone);
    }
    return origin + walk<1>(view, view.heads()[place.block], leaf, {place.offset})[0];
  }

  // From positions in the block to their Link::leafRow.
  template <size_t kCount>
  static BLOCKFM_INLINE std::array<uint32_t, kCount> walk(const QuadView& view, const Head& head,
                                                          uint32_t leaf,
                                                          std::array<uint32_t, kCount> values) {
    Link link = head.link(leaf);
    uint32_t path = link.path();
    if (head.root() == Head::kBinary) {
      link = head.links[path & 1];
      for (uint32_t& value : values) value = BitRuns::rank(view.bits(), head.start() + value, path & 1);
      path >>= 1;
    } else if (head.root() == Head::kQuad) {
      link = head.links[path & 3];
      for (uint32_t& value : values) value = DigitLines::rank(view.digits(), head.start() + value, path & 3);
      path >>= 2;
    }
    for (; link.kind() == Link::kInner; path >>= 2) {
      for (uint32_t& value : values)
        value =
            DigitLines::rank(view.digits(), std::min(link.childPosition(value), view.digitCount), path & 3);
      link = head.link(4 * link.node() + (path & 3));
    }
    for (uint32_t& value : values) value = link.leafRow(value);
    return values;
  }

  const IndexFile& file_;
  const QuadPartition& partition_;
};

}  // namespace blockfm
