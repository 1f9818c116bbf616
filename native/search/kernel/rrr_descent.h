// Takes a batch of walks down matrix trees whose bits are RRR, a level at a time.
//
// Decoding has many cases: the two edges of a range may share a piece, and a word may be of one value.
// Branching on them would mispredict several times for each rank, and each time throw away a long chain of
// loads. So a level goes through passes, and each sorts its items into the list of the next.
#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

template <class Isa>
class RrrDescent {
 public:
  RrrDescent() : tables_(RrrTables::instance()) {}

  // As descendTogether, but the walks need not be aimed.
  template <class Walk>
  BLOCKFM_INLINE bool run(Walk** active, size_t count) {
    for (size_t level = 0; count > 0; ++level) {
      Lookup* asked = lookups_.data();
      for (Walk* walk : std::span(active, count)) {
        if (!walk->fits(level)) return false;
        asked = ask(*walk, asked);
      }
      decode(findWords({lookups_.data(), asked}));
      const Lookup* answer = lookups_.data();
      Walk** kept = active;
      for (Walk* walk : std::span(active, count)) {
        *kept = walk;
        kept += turn(*walk, level, answer);
      }
      count = kept - active;
    }
    return true;
  }

 private:
  static constexpr size_t kAhead = Isa::kWalksAhead;
  static constexpr size_t kMostLookups = 4 * kBatch;

  // A piece of 16 bits that some walk needs.
  struct Lookup {
    const uint8_t* bits;
    uint32_t word;
    uint8_t bit;      // of the word
    uint8_t hiBit;    // for the first lookup of a range
    uint8_t toUpper;  // there too: 0 if both edges share the piece, or else 1
    uint32_t ones;
    uint32_t offsetStart;
    RrrTables::Piece piece;  // between the loops of `decode`, `bits` is the offset so far
  };

  static BLOCKFM_INLINE const uint8_t* groupOf(const uint8_t* bits, uint32_t word) {
    return bits + size_t{word / RrrBits::kGroupWords} * RrrBits::kGroupBytes;
  }

  // Returns a number that is the same only within a piece.
  static BLOCKFM_INLINE uint32_t ask(Lookup& lookup, const uint8_t* bits, uint32_t position) {
    const uint32_t word = RrrBits::wordOf(position);
    lookup.bits = bits;
    lookup.word = word;
    lookup.bit = static_cast<uint8_t>((position + word) % 64);
    Isa::fetch(groupOf(bits, word));
    return (position + word) / 16;
  }

  static BLOCKFM_INLINE Lookup* ask(const RankWalk<RrrBits>& walk, Lookup* at) {
    const uint8_t* bits = walk.bits;
    const uint32_t hi = walk.levelStart + walk.hi;
    const uint32_t loPiece = ask(at[0], bits, walk.levelStart + walk.lo);
    const size_t toUpper = ask(at[1], bits, hi) != loPiece;
    at->hiBit = at[1].bit;
    at->toUpper = static_cast<uint8_t>(toUpper);
    return at + 1 + toUpper;
  }

  static BLOCKFM_INLINE Lookup* ask(const AccessWalk<RrrBits>& walk, Lookup* at) {
    ask(*at, walk.bits, walk.levelStart + walk.position);
    return at + 1;
  }

  // Reads the groups. That settles a word of one value, and the others are listed. Returns their number.
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN size_t findWords(std::span<Lookup> lookups) {
    const RrrTables& tables = tables_;
    size_t mixed = 0;
    for (Lookup& lookup : lookups) {
      const uint8_t* group = groupOf(lookup.bits, lookup.word);
      const uint32_t place = lookup.word % RrrBits::kGroupWords;
      const RrrBits::Word word = RrrBits::wordIn(group, place, Isa::Rrr::sumClasses(tables, group, place));
      const uint32_t isFull = 0U - (word.ones + 1) / 64;
      const uint32_t isMixed = word.ones - 1 < RrrBits::kWordBits - 1;
      lookup.ones = word.ones;
      lookup.piece.onesBefore = word.onesBefore + (lookup.bit & 48 & isFull);
      lookup.offsetStart = word.offsetStart;
      lookup.piece.bits = isFull;
      mixed_[mixed] = &lookup;
      mixed += isMixed;
    }
    return mixed;
  }

  static BLOCKFM_INLINE void fetchOffset(const Lookup& lookup) {
    const uint8_t* first = lookup.bits + lookup.offsetStart / 8;
    Isa::fetch(first);
    Isa::fetch(first + 8);
  }

  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void decode(size_t count) {
    const RrrTables& tables = tables_;
    const std::span<Lookup*> mixed = std::span(mixed_).first(count);
    for (size_t i = 0; i < std::min(kAhead, count); ++i) fetchOffset(*mixed[i]);
    // In three loops, whose chains of loads are short enough for the processor to overlap.
    for (size_t i = 0; i < count; ++i) {
      if (i + kAhead < count) fetchOffset(*mixed[i + kAhead]);
      Lookup* lookup = mixed[i];
      const uint64_t offset =
          RrrBits::offsetAt(lookup->bits, lookup->offsetStart, tables.offsetWidth(lookup->ones));
      const RrrTables::Part half = tables.halfOf<typename Isa::Rrr>(
          {offset, lookup->ones, lookup->piece.onesBefore}, lookup->bit / 16);
      lookup->ones = half.ones;
      lookup->piece = {static_cast<uint32_t>(half.offset), half.onesBefore};
    }
    for (Lookup* lookup : mixed) {
      const RrrTables::Part piece = tables.quarterOf<typename Isa::Rrr>(
          {lookup->piece.bits, lookup->ones, lookup->piece.onesBefore}, lookup->bit / 16);
      lookup->piece = {tables.numberOf(piece), piece.onesBefore};
    }
    for (Lookup* lookup : mixed) lookup->piece.bits = tables.bitsOf(lookup->piece.bits);
  }

  static BLOCKFM_INLINE uint32_t rankIn(const Lookup& answer, uint32_t bit) {
    return answer.piece.onesBefore + popcount(answer.piece.bits & lowBits(bit % 16));
  }

  // These two take their answers from the front of the list.
  static BLOCKFM_INLINE bool turn(RankWalk<RrrBits>& walk, size_t level, const Lookup*& answer) {
    const Lookup& lower = *answer;
    answer += lower.toUpper;
    return walk.turn(level, {rankIn(lower, lower.bit), rankIn(*answer++, lower.hiBit)});
  }

  static BLOCKFM_INLINE bool turn(AccessWalk<RrrBits>& walk, size_t level, const Lookup*& answer) {
    const Lookup& own = *answer++;
    return walk.turn(level, {rankIn(own, own.bit), own.piece.bits >> own.bit % 16 & 1});
  }

  const RrrTables& tables_;
  std::array<Lookup, kMostLookups + 1> lookups_;
  std::array<Lookup*, kMostLookups + 1> mixed_;
};

}  // namespace blockfm
