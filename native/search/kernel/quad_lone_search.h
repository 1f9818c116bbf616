// One search by itself over quad superblocks. It has no others to overlap its cache misses with, so it
// overlaps its own: while a step waits for its root, it asks for what the rest of it and the next step may
// read.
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
      if (partition_.endRowOffset(symbol) == 0) break;
      const Symbol following = symbolOf(bytes[std::min(matched + 1, bytes.size() - 1)]);
      const QuadPlace lo = finder.place(current.lo);
      Range next{};
      if ((current.lo ^ current.hi) >> lo.view->blockShift == 0) {
        const auto size = static_cast<uint32_t>(current.size());
        fetchRoot(lo, 0);
        fetchRoot(lo, size);
        const Probe probe = aim(lo, symbol);
        if (probe.leaf == QuadLeaves<Isa>::kNone) break;
        foresee(probe, following);
        const std::array<uint32_t, 2> rows = walk<2>(probe, {lo.offset, lo.offset + size});
        next = {probe.origin + rows[0], probe.origin + rows[1]};
      } else {
        next = acrossBlocks({lo, finder.place(current.hi)}, symbol, following);
      }
      partition_.expect(next.lo <= next.hi && next.hi <= file_.rows());
      if (next.size() == 0) break;
      current = next;
    }
    range = current;
    return matched;
  }

 private:
  // The nodes below a root take about this many lines, and asking for all costs less than one more miss.
  static constexpr size_t kDeepLines = 14;

  struct Probe {
    QuadPlace place;
    uint64_t origin;
    uint32_t leaf;
  };

  static BLOCKFM_INLINE const uint8_t* rootLine(const QuadPlace& place, uint32_t ahead) {
    const QuadView& view = *place.view;
    const uint32_t offset = place.offset + ahead;
    const uint8_t* run = BitRuns::Cursor(view.bits(), place.head->bitsStart(view.blockShift) + offset).unit;
    const uint8_t* line = DigitLines::Cursor(view.digits(), place.head->digitsStart() + offset).unit;
    return place.head->root() == Head::kQuad ? line : run;
  }

  static BLOCKFM_INLINE void fetchRoot(const QuadPlace& place, uint32_t ahead) {
    prefetch(rootLine(place, ahead));
  }

  BLOCKFM_INLINE Probe aim(const QuadPlace& place, Symbol symbol) const {
    return {place, QuadView::originAt(place.view->base + partition_.endRowOffset(symbol)),
            QuadLeaves<Isa>::find(*place.head, symbol)};
  }

  BLOCKFM_INLINE void foresee(const Probe& probe, Symbol following) const {
    const Head& head = *probe.place.head;
    const QuadView& view = *probe.place.view;
    if (head.isFlat()) {
      const uint64_t row = probe.origin + head.guessLeafRow(probe.leaf, probe.place.offset, view.blockShift);
      const QuadView* next = row <= file_.rows() ? partition_.peek(row) : nullptr;
      if (next == nullptr) return;
      prefetch(next->base + partition_.endRowOffset(following));
      const uint8_t* line = rootLine(partition_.finder().placeIn(*next, row), 0);
      for (const uint8_t* close : {line, line - kCacheLine, line + kCacheLine}) prefetch(close);
      return;
    }
    if (probe.leaf >= 4) {
      const uint32_t below = head.digitsStart() + (head.root() == Head::kQuad ? 1U << view.blockShift : 0);
      const uint8_t* line = DigitLines::Cursor(view.digits(), below).unit;
      for (size_t i = 0; i < kDeepLines; ++i) prefetch(line + i * kCacheLine);
    }
    // A leaf tells the next row to within 2^15 and a block: ten heads in a row, if blocks are small.
    const uint64_t row = probe.origin + head.link(probe.leaf).leastLeafRow() + (1U << 14);
    const QuadView* next = partition_.peek(row);
    if (next == nullptr) return;
    const Head* middle = partition_.finder().headIn(*next, row);
    for (int beside = -4; beside <= 5; ++beside) prefetch(middle + beside);
    prefetch(next->base + partition_.endRowOffset(following));
  }

  BLOCKFM_INLINE Range acrossBlocks(const std::array<QuadPlace, 2>& places, Symbol symbol,
                                    Symbol following) const {
    std::array<Probe, 2> probes;
    for (const QuadPlace& place : places) prefetch(place.head);
    for (const QuadPlace& place : places) fetchRoot(place, 0);
    for (size_t i = 0; i < 2; ++i) {
      probes[i] = aim(places[i], symbol);
      if (probes[i].leaf != QuadLeaves<Isa>::kNone || skipToSymbol(probes[i], symbol))
        foresee(probes[i], following);
    }
    std::array<uint64_t, 2> rows;
    for (size_t i = 0; i < 2; ++i) {
      const Probe& probe = probes[i];
      rows[i] =
          probe.origin +
          (probe.leaf == QuadLeaves<Isa>::kNone ? kLeafOrigin : walk<1>(probe, {probe.place.offset})[0]);
    }
    return {rows[0], rows[1]};
  }

  // Moves to the start of the next block that has the symbol. False if the superblock has none.
  BLOCKFM_INLINE bool skipToSymbol(Probe& probe, Symbol symbol) const {
    const QuadView& view = *probe.place.view;
    const uint64_t later = view.blocksFrom(*probe.place.head, file_.alphabet().slot(symbol));
    if (later == 0) return false;
    probe = aim({&view, view.heads() + std::countr_zero(later), 0}, symbol);
    partition_.expect(probe.leaf != QuadLeaves<Isa>::kNone);
    return true;
  }

  // From positions in the block to their Link::leafRow.
  template <size_t kCount>
  static BLOCKFM_INLINE std::array<uint32_t, kCount> walk(const Probe& probe,
                                                          std::array<uint32_t, kCount> values) {
    const QuadView& view = *probe.place.view;
    const Head& head = *probe.place.head;
    Link link = head.link(probe.leaf);
    uint32_t path = link.path();
    if (head.root() == Head::kBinary) {
      link = head.links[path & 1];
      for (uint32_t& value : values)
        value = BitRuns::rank(view.bits(), head.bitsStart(view.blockShift) + value, path & 1);
      path >>= 1;
    } else if (head.root() == Head::kQuad) {
      link = head.links[path & 3];
      for (uint32_t& value : values)
        value = DigitLines::rank(view.digits(), head.digitsStart() + value, path & 3);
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
