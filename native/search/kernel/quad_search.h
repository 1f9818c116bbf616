// Backward search and LF steps over quad superblocks. A batch goes through phases, and each asks for the
// cache lines that the next one reads. Rows have 64 bits, so the phases that handle them are scalar; the
// walks between them are in quad_walker.h.
#pragma once

#include "search/kernel/quad_leaves.h"
#include "search/kernel/quad_lone_search.h"
#include "search/kernel/quad_walker.h"
#include "search/kernel/shared.h"

namespace blockfm {

template <class Isa>
class QuadSearch final : public Bwt {
 public:
  explicit QuadSearch(const Blocks& blocks)
      : file_(blocks.file()), partition_(blocks.quad()), lone_(blocks) {}

  void extend(std::span<Step> steps) const override { extendAll(steps, true); }
  void tryExtend(std::span<Step> steps) const override { extendAll(steps, false); }

  BLOCKFM_FLATTEN size_t narrow(Range& range, ByteView bytes) const override {
    return lone_.narrow(range, bytes);
  }

  BLOCKFM_FLATTEN void advance(std::span<Move> moves) const override {
    if (moves.empty()) return;
    Reader walker;
    const QuadPartition::Finder finder = partition_.finder();
    for (size_t i = 0; i < moves.size(); ++i) {
      const uint64_t row = moves[i].row;
      const QuadPlace place = finder.place(row);
      walker.enter(i, *place.view, place.head);
      walker.lo[i] = static_cast<uint32_t>(row);
      if (Isa::kFetchesPages) Isa::fetch(place.view->base);
    }
    walker.pad(moves.size());
    // A small batch would mostly wait for memory, so walks that have arrived go ahead of the deeper ones.
    size_t mapped = 0;
    walker.run(moves.size(), [&](size_t arrivals) {
      if (arrivals > mapped && moves.size() <= kBatch / 2)
        mapRows<true>(moves, walker, std::exchange(mapped, arrivals), arrivals);
    });
    mapRows<false>(moves, walker, mapped, moves.size());
  }

 private:
  using Lanes = typename Isa::Lanes;
  using Reader = QuadWalker<Isa, WalkKind::kAccess, kBatch>;
  using Walker = QuadWalker<Isa, WalkKind::kRank, 2 * kBatch>;

  // Probe i is step i's range within a block. Where the range goes on into another, the probe has just its
  // lower edge, and one of the probes after the steps' own has the upper.
  struct Probes {
    Walker walker;
    std::array<const uint8_t*, 2 * kBatch> endRows;
    typename Walker::template Column<uint32_t> bytes;  // each symbol less one
    std::array<uint32_t, kBatch + 1> splitSteps;
    bool placesEmpties;

    Symbol symbol(size_t probe) const { return static_cast<Symbol>(bytes[probe] + 1); }
  };

  // For a symbol that the rest of the superblock lacks: a block whose one leaf leads to the end row.
  static constexpr Head kAtEnd{0, {}, 1, 0, Head::kSingle, {Link{(kLeafOrigin - 0x8000) << 1 | 0x8000}}};

  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void extendAll(std::span<Step> steps, bool placesEmpties) const {
    if (steps.empty()) return;
    Probes probes;
    probes.placesEmpties = placesEmpties;
    const size_t count = placeEdges(steps, probes);
    probes.walker.pad(count);
    findLeaves(probes, count);
    probes.walker.run(count, [](size_t /*arrivals*/) {});
    deliver(steps, probes, count);
  }

  BLOCKFM_INLINE void enter(Probes& probes, size_t probe, const QuadPlace& place, Range range,
                            size_t symbol) const {
    const uint8_t* endRow = place.view->base + partition_.endRowOffset(symbol);
    probes.walker.enter(probe, *place.view, place.head);
    probes.walker.lo[probe] = static_cast<uint32_t>(range.lo);
    probes.walker.hi[probe] = static_cast<uint32_t>(range.hi);
    probes.bytes[probe] = static_cast<uint32_t>(symbol - 1);
    probes.endRows[probe] = endRow;
    Isa::fetch(endRow);
  }

  // Phase 1: from rows to blocks. Returns the number of probes.
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN size_t placeEdges(std::span<const Step> steps, Probes& probes) const {
    const QuadPartition::Finder finder = partition_.finder();
    size_t splits = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      const Range range{steps[i].range.lo, steps[i].range.hi};
      const QuadPlace place = finder.place(range.lo);
      probes.splitSteps[splits] = static_cast<uint32_t>(i);
      splits += (range.lo ^ range.hi) >> place.view->blockShift != 0;
      enter(probes, i, place, range, steps[i].symbol);
    }
    for (size_t split = 0; split < splits; ++split) {
      const uint32_t i = probes.splitSteps[split];
      const uint64_t hi = steps[i].range.hi;
      probes.walker.hi[i] = probes.walker.lo[i];
      enter(probes, steps.size() + split, finder.place(hi), {hi, hi}, steps[i].symbol);
    }
    return steps.size() + splits;
  }

  // Phase 2: from symbols to their leaves. Nearly all are named in the head.
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void findLeaves(Probes& probes, size_t count) const {
    Walker& walker = probes.walker;
    typename Walker::template Column<uint32_t> links;
    typename Walker::template Column<uint32_t> rare;
    Lanes(0U).store(&probes.bytes[count]);
    for (size_t at = 0; at < count; at += Lanes::kWidth) {
      for (size_t probe = at; probe < at + Lanes::kWidth; ++probe)
        links[probe] = QuadLeaves<Isa>::findInHead(
            walker.headOf(probe), load<uint8_t>(reinterpret_cast<const uint8_t*>(&probes.bytes[probe])));
    }
    forgetRegisters();
    size_t rares = 0;
    for (size_t at = 0; at < count; at += Lanes::kWidth) {
      const Lanes found = Lanes::load(&links[at]);
      const Lanes isRare =
          (found | (Lanes(Head::kLeafBytes - 1) - found) | Lanes::load(&probes.bytes[at])).isNegative();
      const Lanes link = found.without(isRare);
      const bool areInHeads = (link >> 3).isZero();
      const Lanes overflow =
          areInHeads ? Lanes(0U)
                     : Lanes::template gather<1>(&walker.heads[at], offsetof(Head, overflow))[0] & 0xffff;
      (LaneAddress<Lanes>::load(&walker.heads[at]) + Walker::linkOffset(link, overflow))
          .store(&walker.leaves[at]);
      if (!areInHeads) Walker::fetchEach(&walker.leaves[at]);
      const typename Lanes::Selection chosen(isRare & Walker::liveLanes(at, count));
      chosen.store(&rare[rares], Lanes::numbers() + static_cast<uint32_t>(at));
      rares += chosen.size();
    }
    findRareLeaves(probes, std::span(rare).first(rares));
  }

  // If a block lacks the symbol, the rank is the one at the start of the next block that has it, so the
  // probe moves there. Each loop takes one dependent read.
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void findRareLeaves(Probes& probes, std::span<uint32_t> rare) const {
    auto& walker = probes.walker;
    const Alphabet& alphabet = file_.alphabet();
    for (const uint32_t probe : rare) {
      Isa::fetch(walker.headOf(probe).moreLeafBytes());
      if (isNeededIfEmpty(probes, probe)) Isa::fetch(walker.viewOf(probe).base);
    }
    size_t lacking = 0;
    for (const uint32_t probe : rare) {
      if (setLeaf(probes, probe)) continue;
      const bool isNeeded = isNeededIfEmpty(probes, probe);
      walker.lo[probe] = walker.hi[probe] = 0;
      const unsigned slot = alphabet.slot(probes.symbol(probe));
      if (slot == Alphabet::kAbsent) {
        probes.endRows[probe] = reinterpret_cast<const uint8_t*>(&alphabet.firstRows()[probes.symbol(probe)]);
      } else if (isNeeded && walker.viewOf(probe).header().has(slot)) {
        Isa::fetch(walker.viewOf(probe).maskAddress(slot));
        rare[lacking++] = probe;
        continue;
      }
      skipToEnd(probes, probe);
    }
    size_t moved = 0;
    for (const uint32_t probe : rare.first(lacking)) {
      const QuadView& view = walker.viewOf(probe);
      const uint64_t later = view.blocksFrom(walker.headOf(probe), alphabet.slot(probes.symbol(probe)));
      if (later == 0) {
        skipToEnd(probes, probe);
        continue;
      }
      walker.enter(probe, view, view.heads() + std::countr_zero(later));
      rare[moved++] = probe;
    }
    for (const uint32_t probe : rare.first(moved)) partition_.expect(setLeaf(probes, probe));
  }

  // A probe with no rows may be one edge of a range whose other blocks have the symbol.
  static BLOCKFM_INLINE bool isNeededIfEmpty(const Probes& probes, uint32_t probe) {
    return probes.placesEmpties || probes.walker.lo[probe] == probes.walker.hi[probe];
  }

  static BLOCKFM_INLINE bool setLeaf(Probes& probes, uint32_t probe) {
    const Head& head = probes.walker.headOf(probe);
    const uint32_t link = QuadLeaves<Isa>::find(head, probes.symbol(probe));
    if (link == QuadLeaves<Isa>::kNone) return false;
    Isa::fetch(probes.walker.leaves[probe] = head.linkAddress(link));
    return true;
  }

  static BLOCKFM_INLINE void skipToEnd(Probes& probes, uint32_t probe) {
    probes.walker.heads[probe] = kAtEnd.address();
    probes.walker.leaves[probe] = kAtEnd.linkAddress(0);
  }

  // Last phase: from leaves to rows.
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void deliver(std::span<Step> steps, const Probes& probes,
                                                size_t count) const {
    const auto& arrived = probes.walker.arrived;
    const uint64_t rows = file_.rows();
    std::array<uint64_t, kBatch> upperEdges;
    for (size_t i = 0; i < count; ++i) {
      const size_t probe = arrived.walk[i];
      const uint64_t origin = QuadView::originAt(probes.endRows[probe]);
      const Range range{origin + arrived.first[i], origin + arrived.second[i]};
      partition_.expect(range.lo <= range.hi && range.hi <= rows);
      if (probe < steps.size()) {
        steps[probe].range = range;
      } else {
        upperEdges[probe - steps.size()] = range.hi;
      }
    }
    for (size_t split = 0; split < count - steps.size(); ++split) {
      Range& range = steps[probes.splitSteps[split]].range;
      range.hi = upperEdges[split];
      partition_.expect(range.lo <= range.hi);
    }
  }

  // From leaves to symbols, to their end rows, to rows. The loop is short enough to overlap its own misses.
  // With kFetchesHeads, it also asks for the heads of the next step.
  template <bool kFetchesHeads>
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void mapRows(std::span<Move> moves, const Reader& walker, size_t begin,
                                                size_t end) const {
    const QuadPartition::Finder finder = partition_.finder();
    const QuadPartition& partition = partition_;
    const uint64_t rows = file_.rows();
    for (size_t i = begin; i < end; ++i) {
      const size_t walk = walker.arrived.walk[i];
      const size_t link = walker.arrived.second[i];
      const Head& head = walker.headOf(walk);
      const size_t symbol =
          link < Head::kLeafBytes ? size_t{head.leafBytes[link]} + 1 : head.symbolAt(link & 0xffff);
      const size_t offset = partition.endRowOffset(symbol);
      uint64_t row = QuadView::originAt(walker.viewOf(walk).base + offset) + walker.arrived.first[i];
      if (symbol == kBoundary) [[unlikely]] {
        row = file_.rowAfterBoundary(moves[walk].row, row);
      }
      partition.expect(row < rows && offset != 0);
      moves[walk].row = row;
      if constexpr (kFetchesHeads) {
        if (const QuadView* next = partition.peek(row)) prefetch(finder.headIn(*next, row));
      }
      moves[walk].symbol = static_cast<uint32_t>(symbol);
    }
  }

  const IndexFile& file_;
  const QuadPartition& partition_;
  QuadLoneSearch<Isa> lone_;
};

}  // namespace blockfm
