// Walks down the tree of one block. A walk holds its own state, so one can run alone, or many can
// take turns level by level while their next cache lines arrive.
#pragma once

#include <algorithm>

#include "rank/superblock.h"
#include "rank/tree_shape.h"

namespace blockfm {

template <class Bits>
struct TreeWalk {
  const Block* block;
  const uint8_t* bits;
  uint32_t levelStart;

  BLOCKFM_INLINE void enter(const SuperblockView& view, unsigned index) {
    block = view.blocks() + index;
    bits = view.bits();
  }

  // The bound matters only in a file whose counters lie: it keeps the read inside the superblock.
  BLOCKFM_INLINE typename Bits::Cursor seek(unsigned level, uint32_t position) const {
    return Bits::seek(levelStart + std::min<uint32_t>(position, block->lengths[level]));
  }

  // A finished walk fetches itself instead, which costs neither memory traffic nor a branch.
  BLOCKFM_INLINE void prefetchIf(bool wanted, const typename Bits::Cursor& cursor) const {
    const auto line = reinterpret_cast<uintptr_t>(Bits::firstLine(bits, cursor));
    const auto self = reinterpret_cast<uintptr_t>(this);
    prefetch(reinterpret_cast<const void*>(self ^ ((self ^ line) & (uintptr_t{0} - wanted))));  // NOLINT
  }
};

// Follows a known symbol with two positions at once: the edges of a range.
template <class Bits>
struct RankWalk : TreeWalk<Bits> {
  uint32_t path;
  uint32_t lo;
  uint32_t hi;
  typename Bits::Cursor loCursor;
  typename Bits::Cursor hiCursor;

  BLOCKFM_INLINE bool goesOn() const { return path > 1; }

  BLOCKFM_INLINE void aim(unsigned level) {
    loCursor = this->seek(level, lo);
    hiCursor = this->seek(level, hi);
  }

  BLOCKFM_INLINE void fetch(bool wanted) const {
    this->prefetchIf(wanted, loCursor);
    this->prefetchIf(wanted, hiCursor);
  }

  BLOCKFM_INLINE void resolve() { Bits::resolve(this->bits, loCursor, hiCursor); }

  template <class Isa>
  BLOCKFM_INLINE bool descend(unsigned level) {
    const auto ranks = Bits::template ranks<Isa>(this->bits, loCursor, hiCursor);
    lo = this->block->descend(level, path & 1, lo, ranks.first);
    hi = this->block->descend(level, path & 1, hi, ranks.second);
    this->levelStart += this->block->lengths[level];
    path >>= 1;
    return goesOn();
  }
};

// Follows the bits at one position, to learn its symbol.
template <class Bits>
struct AccessWalk : TreeWalk<Bits> {
  uint32_t position;
  typename Bits::Cursor cursor;
  LeafFinder finder;

  BLOCKFM_INLINE void aim(unsigned level) { cursor = this->seek(level, position); }
  BLOCKFM_INLINE void fetch(bool wanted) const { this->prefetchIf(wanted, cursor); }
  BLOCKFM_INLINE void resolve() { Bits::resolve(this->bits, cursor); }

  template <class Isa>
  BLOCKFM_INLINE bool descend(unsigned level) {
    const auto found = Bits::template access<Isa>(this->bits, cursor);
    position = this->block->descend(level, found.bit, position, found.onesBefore);
    this->levelStart += this->block->lengths[level];
    return !finder.turn(found.bit, this->block->innerChildren[level]);
  }
};

// Takes the walks named in `active`, which are aimed at the root, to their leaves. All go down one level
// in each pass, and those that finish leave the list without a branch.
template <class Isa, class Bits, class Walk>
BLOCKFM_INLINE void descendTogether(Walk** active, size_t count) {
  for (unsigned level = 0; count > 0; ++level) {
    if constexpr (Bits::kIndirect) {
      for (size_t i = 0; i < count; ++i) active[i]->resolve();
    }
    const unsigned nextLevel = std::min(level + 1, kMaxBlockDepth - 1);
    size_t kept = 0;
    for (size_t i = 0; i < count; ++i) {
      Walk& walk = *active[i];
      const bool goesOn = walk.template descend<Isa>(level);
      walk.aim(nextLevel);
      walk.fetch(goesOn);
      active[kept] = &walk;
      kept += goesOn;
    }
    count = kept;
  }
}

}  // namespace blockfm
