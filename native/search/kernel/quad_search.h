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

  BLOCKFM_FLATTEN void extend(std::span<Step> steps) const override {
    if (steps.empty()) return;
    Probes probes;
    const size_t count = placeEdges(steps, probes);
    findLeaves(probes, count);
    probes.walker.run(count);
    deliver(steps, probes, count);
  }

  BLOCKFM_FLATTEN size_t narrow(Range& range, ByteView bytes) const override {
    return lone_.narrow(range, bytes);
  }

  BLOCKFM_FLATTEN void advance(std::span<Move> moves) const override {
    if (moves.empty()) return;
    QuadWalker<Isa, WalkKind::kAccess, kBatch> walker;
    const QuadPartition::Finder finder = partition_.finder();
    for (size_t i = 0; i < moves.size(); ++i) {
      const QuadPlace place = finder.place(moves[i].row);
      walker.enter(i, *place.view, place.block);
      walker.lo[i] = place.offset;
    }
    walker.run(moves.size());

    // From leaves to symbols, to their end rows, to rows.
    std::array<const uint8_t*, kBatch> endRows;
    const Alphabet& alphabet = file_.alphabet();
    for (size_t i = 0; i < moves.size(); ++i) {
      const uint32_t walk = walker.arrived.walk[i];
      const Symbol symbol = walker.headOf(walk).symbolAt(walker.arrived.second[i]);
      const unsigned slot = alphabet.slot(symbol);
      partition_.expect(slot != Alphabet::kAbsent);
      moves[walk].symbol = symbol;
      endRows[i] = walker.viewOf(walk).endRowAddress(slot);
      Isa::fetch(endRows[i]);
    }
    const uint64_t rows = file_.rows();
    for (size_t i = 0; i < moves.size(); ++i) {
      Move& move = moves[walker.arrived.walk[i]];
      uint64_t row = QuadView::originAt(endRows[i]) + walker.arrived.first[i];
      if (move.symbol == kBoundary) row = file_.rowAfterBoundary(move.row, row);
      partition_.expect(row < rows);
      move.row = row;
    }
  }

 private:
  // Probe i is step i's range within a block. Where the range goes on into another, the probe has just its
  // lower edge, and one of the probes after the steps' own has the upper.
  struct Probes {
    QuadWalker<Isa, WalkKind::kRank, 2 * kBatch> walker;
    std::array<const uint8_t*, 2 * kBatch> endRows;
    std::array<Symbol, 2 * kBatch> symbols;
    std::array<uint32_t, kBatch + 1> splitSteps;
  };

  // For a symbol that the rest of the superblock lacks: a block whose one leaf leads to the end row.
  static constexpr Head kAtEnd{{}, 0, 1, 0, Head::kSingle, {Link{(kLeafOrigin - 0x8000) << 1 | 0x8000}}};

  BLOCKFM_INLINE void enter(Probes& probes, size_t probe, const QuadPlace& place, uint32_t size,
                            uint32_t symbol) const {
    // A symbol that the index lacks is set right with the other rare cases.
    const uint8_t* endRow = place.view->endRowAddress(file_.alphabet().slot(symbol) & Alphabet::kSlotOrZero);
    probes.walker.enter(probe, *place.view, place.block);
    probes.walker.lo[probe] = place.offset;
    probes.walker.hi[probe] = place.offset + size;
    probes.symbols[probe] = static_cast<Symbol>(symbol);
    probes.endRows[probe] = endRow;
    Isa::fetch(endRow);
  }

  // Phase 1: from rows to blocks. Returns the number of probes.
  BLOCKFM_INLINE size_t placeEdges(std::span<const Step> steps, Probes& probes) const {
    const QuadPartition::Finder finder = partition_.finder();
    size_t splits = 0;
    for (size_t i = 0; i < steps.size(); ++i) {
      const Step step = steps[i];
      const QuadPlace place = finder.place(step.range.lo);
      const uint32_t fits = (step.range.lo ^ step.range.hi) >> place.view->blockShift == 0;
      enter(probes, i, place, static_cast<uint32_t>(step.range.size()) & (0U - fits), step.symbol);
      probes.splitSteps[splits] = static_cast<uint32_t>(i);
      splits += 1 - fits;
    }
    for (size_t split = 0; split < splits; ++split) {
      const Step step = steps[probes.splitSteps[split]];
      enter(probes, steps.size() + split, finder.place(step.range.hi), 0, step.symbol);
    }
    return steps.size() + splits;
  }

  // Phase 2: from symbols to their leaves. Nearly all are named in the head.
  BLOCKFM_INLINE void findLeaves(Probes& probes, size_t count) const {
    std::array<uint32_t, 2 * kBatch + 1> rare;
    size_t rares = 0;
    for (size_t probe = 0; probe < count; ++probe) {
      const Head& head = probes.walker.headOf(probe);
      const uint32_t link = QuadLeaves<Isa>::findInHead(head, probes.symbols[probe]);
      const uint8_t* leaf = head.linkAddress(link);
      probes.walker.leaves[probe] = leaf;
      Isa::fetch(leaf);
      rare[rares] = static_cast<uint32_t>(probe);
      rares += link >= Head::kLeafBytes;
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
      Isa::fetch(walker.viewOf(probe).base);
    }
    size_t lacking = 0;
    for (const uint32_t probe : rare) {
      if (setLeaf(probes, probe)) continue;
      walker.lo[probe] = walker.hi[probe] = 0;
      const unsigned slot = alphabet.slot(probes.symbols[probe]);
      if (slot == Alphabet::kAbsent) {
        probes.endRows[probe] =
            reinterpret_cast<const uint8_t*>(&alphabet.firstRows()[probes.symbols[probe]]);
      } else if (walker.viewOf(probe).header().has(slot)) {
        Isa::fetch(walker.leaves[probe] = walker.viewOf(probe).maskAddress(slot));
        rare[lacking++] = probe;
        continue;
      }
      skipToEnd(probes, probe);
    }
    size_t moved = 0;
    for (const uint32_t probe : rare.first(lacking)) {
      const QuadView& view = walker.viewOf(probe);
      const auto block = static_cast<uint32_t>(&walker.headOf(probe) - view.heads());
      const uint64_t later = load<uint64_t>(walker.leaves[probe]) & ~lowBits(block);
      if (later == 0) {
        skipToEnd(probes, probe);
        continue;
      }
      walker.enter(probe, view, std::countr_zero(later));
      rare[moved++] = probe;
    }
    for (const uint32_t probe : rare.first(moved)) partition_.expect(setLeaf(probes, probe));
  }

  static BLOCKFM_INLINE bool setLeaf(Probes& probes, uint32_t probe) {
    const Head& head = probes.walker.headOf(probe);
    const uint32_t link = QuadLeaves<Isa>::find(head, probes.symbols[probe]);
    if (link == QuadLeaves<Isa>::kNone) return false;
    Isa::fetch(probes.walker.leaves[probe] = head.linkAddress(link));
    return true;
  }

  static BLOCKFM_INLINE void skipToEnd(Probes& probes, uint32_t probe) {
    probes.walker.heads[probe] = kAtEnd.address();
    probes.walker.leaves[probe] = kAtEnd.linkAddress(0);
  }

  // Last phase: from leaves to rows.
  BLOCKFM_INLINE void deliver(std::span<Step> steps, Probes& probes, size_t count) const {
    auto& walker = probes.walker;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t probe = walker.arrived.walk[i];
      walker.lo[probe] = walker.arrived.first[i];
      walker.hi[probe] = walker.arrived.second[i];
    }
    const uint64_t rows = file_.rows();
    for (size_t i = 0; i < steps.size(); ++i) {
      const uint64_t origin = QuadView::originAt(probes.endRows[i]);
      const Range range{origin + walker.lo[i], origin + walker.hi[i]};
      partition_.expect(range.lo <= range.hi && range.hi <= rows);
      steps[i].range = range;
    }
    for (size_t probe = steps.size(); probe < count; ++probe) {
      Range& range = steps[probes.splitSteps[probe - steps.size()]].range;
      range.hi = QuadView::originAt(probes.endRows[probe]) + walker.hi[probe];
      partition_.expect(range.lo <= range.hi && range.hi <= rows);
    }
  }

  const IndexFile& file_;
  const QuadPartition& partition_;
  QuadLoneSearch<Isa> lone_;
};

}  // namespace blockfm
