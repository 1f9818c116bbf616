// Backward search and LF steps over matrix superblocks, for each bit coding and partition. A batch goes
// through named phases, and each phase prefetches what the next one reads.
#pragma once

#include "search/kernel/rrr_descent.h"
#include "search/kernel/shared.h"

namespace blockfm {

template <class Isa, class Bits, class Partition>
class MatrixSearch final : public Bwt {
 public:
  MatrixSearch(const IndexFile& file, const Partition& partition) : file_(file), partition_(partition) {}

  BLOCKFM_FLATTEN void extend(std::span<Step> steps) const override {
    // A range that spans two blocks takes a walk in each.
    std::array<Probe, 2 * kBatch> probeStore;
    std::array<RankWalk<Bits>*, 2 * kBatch> active;
    const std::span<Probe> probes(probeStore.data(), placeEdges(steps, probeStore.data()));

    for (Probe& probe : probes) findEntry<!Bits::kIndirect>(probe);
    size_t count = 0;
    for (Probe& probe : probes) {
      probe.path = probe.entry->path();
      active[count] = &probe;
      count += probe.goesOn();
    }
    expect(descend(active.data(), count));
    for (const Probe& probe : probes) deliver(probe);
    for (const Step& step : steps) checkRange(step.range);
  }

  BLOCKFM_FLATTEN size_t narrow(Range& range, ByteView bytes) const override {
    size_t matched = 0;
    for (; matched < bytes.size(); ++matched) {
      Step step{range, symbolOf(bytes[matched]), 0};
      std::array<Probe, 2> probes;
      if (placeEdges({&step, 1}, probes.data()) == 0) break;
      const std::span<Probe> edges(probes.data(), probes[0].hiEdge == probes[0].loEdge ? 2 : 1);
      const Symbol following = symbolOf(bytes[std::min(matched + 1, bytes.size() - 1)]);
      for (Probe& probe : edges) findEntry<true>(probe);
      for (Probe& probe : edges) foresee(probe, following);
      for (Probe& probe : edges) walkAlone(probe);
      checkRange(step.range);
      if (step.range.size() == 0) break;
      range = step.range;
    }
    return matched;
  }

  BLOCKFM_FLATTEN void advance(std::span<Move> moves) const override {
    std::array<Reader, kBatch> readers;
    std::array<AccessWalk<Bits>*, kBatch> active;
    for (size_t i = 0; i < moves.size(); ++i) {
      const Place place = partition_.template place<Isa>(moves[i].row);
      Reader& reader = readers[i];
      reader.enter(*place.view, place.block);
      reader.position = place.offset;
      reader.view = place.view;
      reader.blockIndex = place.block;
      Isa::fetch(reader.block);
    }
    size_t count = 0;
    for (Reader& reader : std::span(readers).first(moves.size())) {
      reader.levelStart = reader.block->start();
      if (!Bits::kIndirect) {
        reader.aim();
        reader.template fetch<Isa>();
      }
      Isa::fetch(reader.view->leaves() + reader.block->firstLeaf);
      active[count] = &reader;
      count += reader.block->lengths[0] > 0;
    }
    expect(descend(active.data(), count));
    mapRows(moves, readers.data());
  }

 private:
  // One or both edges of a range on their way through a block.
  struct Probe : RankWalk<Bits> {
    uint32_t blockIndex;
    const MatrixView* view;
    const SymbolRecord* record;
    const Entry* entry;
    uint64_t* loEdge;
    uint64_t* hiEdge;
  };

  struct Reader : AccessWalk<Bits> {
    uint32_t blockIndex;
    const MatrixView* view;
    const SymbolRecord* record;
    const Entry* entry;
  };

  // For a symbol that the rest of the superblock lacks: no turns, and no distance from the end.
  static constexpr Entry kAtEnd{1};

  // Bits on each side of a guessed position: half a cache line.
  static constexpr uint32_t kGuessMargin = 240;

  // Phase 1: from rows to blocks. Returns the number of probes.
  BLOCKFM_INLINE size_t placeEdges(std::span<Step> steps, Probe* probes) const {
    const Alphabet& alphabet = file_.alphabet();
    Probe* probe = probes;
    for (Step& step : steps) {
      const unsigned slot = alphabet.slot(step.symbol);
      if (slot == Alphabet::kAbsent) [[unlikely]] {
        step.range.lo = step.range.hi = alphabet.firstRow(step.symbol);
        continue;
      }
      const uint64_t size = step.range.size();
      const Place lo = partition_.template place<Isa>(step.range.lo);
      if (size < lo.room) {
        launch(*probe++, lo, static_cast<uint32_t>(size), slot, &step.range.lo, &step.range.hi);
      } else {
        launch(*probe++, lo, 0, slot, &step.range.lo, &step.range.lo);
        launch(*probe++, partition_.template place<Isa>(step.range.hi), 0, slot, &step.range.hi,
               &step.range.hi);
      }
    }
    return probe - probes;
  }

  static BLOCKFM_INLINE void launch(Probe& probe, const Place& place, uint32_t size, unsigned slot,
                                    uint64_t* loEdge, uint64_t* hiEdge) {
    probe.enter(*place.view, place.block);
    probe.lo = place.offset;
    probe.hi = place.offset + size;
    probe.blockIndex = place.block;
    probe.view = place.view;
    probe.record = place.view->records() + slot;
    probe.loEdge = loEdge;
    probe.hiEdge = hiEdge;
    Isa::fetch(probe.record);
    Isa::fetch(probe.block);
  }

  // Phase 2: from the symbol's mask to its entry. If the block lacks the symbol, the rank is the one at
  // the start of the next block that has it, so the walk moves there. No absent symbol needs an entry.
  template <bool kAims>
  static BLOCKFM_INLINE void findEntry(Probe& probe) {
    const uint64_t fromHere = probe.record->blocks >> probe.blockIndex;
    probe.entry = probe.view->entries() + probe.record->entryFor(probe.blockIndex);
    if ((fromHere & 1) == 0) [[unlikely]] {
      probe.lo = probe.hi = 0;
      if (fromHere == 0) {
        probe.entry = &kAtEnd;
      } else {
        probe.block += std::countr_zero(fromHere);
      }
    }
    Isa::fetch(probe.entry);
    probe.levelStart = probe.block->start();
    if (kAims) {
      probe.aim();
      probe.template fetch<Isa>();
    }
  }

  template <class Walk>
  static BLOCKFM_INLINE bool descend(Walk** active, size_t count) {
    if constexpr (Bits::kIndirect) {
      return RrrDescent<Isa>().run(active, count);
    } else {
      return descendTogether<Isa>(active, count);
    }
  }

  // Last phase: from positions in a leaf to rows.
  static BLOCKFM_INLINE void deliver(const Probe& probe) {
    const uint64_t leafRow = probe.record->endRow() - probe.entry->distance();
    *probe.loEdge = leafRow + probe.lo;
    *probe.hiEdge = leafRow + probe.hi;
  }

  // A lone search has no others to overlap its misses with, so it overlaps its own. It guesses its walk
  // as if the ones of each level were spread evenly, and fetches the lines on that way and the next
  // step's first ones.
  BLOCKFM_INLINE void foresee(const Probe& probe, Symbol following) const {
    const Block& block = *probe.block;
    uint32_t start = probe.levelStart;
    uint32_t position = probe.lo;
    size_t level = 0;
    for (uint32_t path = probe.entry->path(); path > 1; path >>= 1, ++level) {
      if (level > 0) {
        Isa::fetch(Bits::seek(probe.bits, start + position - std::min(position, kGuessMargin)).line);
        Isa::fetch(Bits::seek(probe.bits, start + position + kGuessMargin).line);
      }
      const uint32_t ones = static_cast<uint16_t>(block.onesBefore[level + 1] - block.onesBefore[level]);
      const uint32_t rank = block.onesBefore[level] + position * ones / (block.lengths[level] + 1U);
      position = block.turn(level, path & 1)(position, rank);
      start += block.lengths[level];
    }
    const uint64_t row = probe.record->endRow() - probe.entry->distance() + position;
    const unsigned slot = file_.alphabet().slot(following);
    if (row <= file_.rows() && slot != Alphabet::kAbsent) partition_.prefetchFor(row, slot);
  }

  BLOCKFM_INLINE void walkAlone(Probe& probe) const {
    probe.path = probe.entry->path();
    for (size_t level = 0; probe.goesOn(); ++level) {
      expect(probe.fits(level));
      probe.resolve();
      probe.template descend<Isa>(level);
      probe.aim();
    }
    deliver(probe);
  }

  // From leaves to symbols, to their entries, to rows.
  BLOCKFM_INLINE void mapRows(std::span<Move> moves, Reader* readers) const {
    for (size_t i = 0; i < moves.size(); ++i) {
      Reader& reader = readers[i];
      moves[i].symbol = reader.view->symbolAt(*reader.block, reader.finder.leaf());
      const unsigned slot = file_.alphabet().slot(moves[i].symbol);
      expect(slot != Alphabet::kAbsent);
      reader.record = reader.view->records() + slot;
      Isa::fetch(reader.record);
    }
    for (Reader& reader : std::span(readers, moves.size())) {
      reader.entry = reader.view->entries() + reader.record->entryFor(reader.blockIndex);
      Isa::fetch(reader.entry);
    }
    for (size_t i = 0; i < moves.size(); ++i) {
      const Reader& reader = readers[i];
      const uint64_t row = reader.record->endRow() - reader.entry->distance() + reader.position;
      moves[i].row = moves[i].symbol == kBoundary ? file_.rowAfterBoundary(moves[i].row, row) : row;
      expect(moves[i].row < file_.rows());
    }
  }

  BLOCKFM_INLINE void checkRange(const Range& range) const {
    expect(range.lo <= range.hi && range.hi <= file_.rows());
  }

  BLOCKFM_INLINE void expect(bool sound) const {
    if (!sound) [[unlikely]] {
      file_.section(SectionId::kTree).failInconsistent();
    }
  }

  const IndexFile& file_;
  const Partition& partition_;
};

}  // namespace blockfm
