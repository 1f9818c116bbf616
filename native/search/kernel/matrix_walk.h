// Walks down the tree of one block. A walk holds its own state, so one can run alone, or many can
// take turns level by level while their next cache lines arrive.
#pragma once

#include "rank/matrix_superblock.h"
#include "rank/tree_shape.h"

namespace blockfm {

struct TreeWalk {
  const Block* block;
  const uint8_t* bits;
  uint32_t levelStart;

  BLOCKFM_INLINE void enter(const MatrixView& view, unsigned index) {
    block = view.blocks() + index;
    bits = view.bits();
  }
};

// Follows a known symbol with two positions at once: the edges of a range.
template <class Bits>
struct RankWalk : TreeWalk {
  uint32_t path;
  uint32_t lo;
  uint32_t hi;
  typename Bits::Cursor loCursor;
  typename Bits::Cursor hiCursor;

  BLOCKFM_INLINE bool goesOn() const { return path > 1; }
  BLOCKFM_INLINE bool fits(size_t level) const {
    return lo <= block->lengths[level] && hi <= block->lengths[level];
  }

  BLOCKFM_INLINE void aim() {
    loCursor = Bits::seek(bits, levelStart + lo);
    hiCursor = Bits::seek(bits, levelStart + hi);
  }

  template <class Isa>
  BLOCKFM_INLINE void fetch() const {
    Isa::fetch(loCursor.line);
    Isa::fetch(hiCursor.line);
  }

  BLOCKFM_INLINE void resolve() { Bits::resolve(bits, loCursor, hiCursor); }

  template <class Isa>
  BLOCKFM_INLINE bool descend(size_t level) {
    return turn(level, Bits::template ranks<Isa>(bits, loCursor, hiCursor));
  }

  BLOCKFM_INLINE bool turn(size_t level, RankPair ranks) {
    const Block::Turn next = block->turn(level, path & 1);
    levelStart += block->lengths[level];
    lo = next(lo, ranks.first);
    hi = next(hi, ranks.second);
    path >>= 1;
    return goesOn();
  }
};

// Follows the bits at one position, to learn its symbol.
template <class Bits>
struct AccessWalk : TreeWalk {
  uint32_t position;
  typename Bits::Cursor cursor;
  LeafFinder finder;

  BLOCKFM_INLINE bool fits(size_t level) const { return position < block->lengths[level]; }
  BLOCKFM_INLINE void aim() { cursor = Bits::seek(bits, levelStart + position); }
  template <class Isa>
  BLOCKFM_INLINE void fetch() const {
    Isa::fetch(cursor.line);
  }

  template <class Isa>
  BLOCKFM_INLINE bool descend(size_t level) {
    return turn(level, Bits::template access<Isa>(bits, cursor));
  }

  BLOCKFM_INLINE bool turn(size_t level, RankedBit found) {
    position = block->turn(level, found.bit)(position, found.onesBefore);
    levelStart += block->lengths[level];
    return !finder.turn(found.bit, block->innerChildren[level]);
  }
};

// Takes the walks named in `active`, which are aimed at the root, to their leaves. All go down one level
// in each pass, and those that finish leave the list without a branch. Returns false, before it reads
// there, if a walk leaves its level: that happens only in a file whose counters lie.
template <class Isa, class Walk>
BLOCKFM_INLINE bool descendTogether(Walk** active, size_t count) {
  for (size_t level = 0; count > 0; ++level) {
    Walk** kept = active;
    for (Walk* walk : std::span(active, count)) {
      if (!walk->fits(level)) return false;
      *kept = walk;
      kept += walk->template descend<Isa>(level);
    }
    count = kept - active;
    for (Walk* walk : std::span(active, count)) {
      walk->aim();
      walk->template fetch<Isa>();
    }
  }
  return true;
}

}  // namespace blockfm
