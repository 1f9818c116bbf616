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

  // As descendTogether.
  template <class Walk>
  BLOCKFM_INLINE bool run(Walk** active, size_t count) {
    for (size_t level = 0; count > 0; ++level) {
      size_t asked = 0;
      for (const Walk* walk : std::span(active, count)) {
        if (!walk->fits(level)) return false;
        asked = ask(*walk, asked);
      }
      decode(findWords(asked));
      const Lookup* answer = lookups_.data();
      Walk** kept = active;
      for (Walk* walk : std::span(active, count)) {
        *kept = walk;
        kept += turn(*walk, level, answer);
      }
      count = kept - active;
      for (Walk* walk : std::span(active, count)) {
        walk->aim();
        walk->template fetch<Isa>();
      }
    }
    return true;
  }

 private:
  static constexpr size_t kMostLookups = 4 * kBatch;
  static constexpr size_t kTogether = 4;

  // A piece of 16 bits that some walk needs.
  struct Lookup {
    const uint8_t* bits;
    uint32_t word;
    uint32_t piece;
    RrrBits::Word found;
    uint32_t pieceBits;
  };

  static BLOCKFM_INLINE uint32_t needsTwo(const RankWalk<RrrBits>& walk) {
    return ((walk.loCursor.word ^ walk.hiCursor.word) | (walk.loCursor.bit ^ walk.hiCursor.bit) >> 4) != 0;
  }

  BLOCKFM_INLINE void ask(size_t at, const uint8_t* bits, const RrrBits::Cursor& cursor) {
    lookups_[at].bits = bits;
    lookups_[at].word = cursor.word;
    lookups_[at].piece = cursor.bit / 16;
  }

  BLOCKFM_INLINE size_t ask(const RankWalk<RrrBits>& walk, size_t at) {
    ask(at, walk.bits, walk.loCursor);
    ask(at + 1, walk.bits, walk.hiCursor);
    return at + 1 + needsTwo(walk);
  }

  BLOCKFM_INLINE size_t ask(const AccessWalk<RrrBits>& walk, size_t at) {
    ask(at, walk.bits, walk.cursor);
    return at + 1;
  }

  // Reads the groups. That settles a word of one value, and the others are listed. Returns their number.
  BLOCKFM_INLINE size_t findWords(size_t count) {
    size_t mixed = 0;
    for (Lookup& lookup : std::span(lookups_).first(count)) {
      const uint8_t* group = lookup.bits + size_t{lookup.word / RrrBits::kGroupWords} * RrrBits::kGroupBytes;
      const uint32_t place = lookup.word % RrrBits::kGroupWords;
      RrrBits::Word word = RrrBits::wordIn(group, place, Isa::sumClasses(tables_, group, place));
      const uint32_t isMixed = word.ones - 1 < RrrBits::kWordBits - 1;
      const RrrTables::Piece uniform = RrrBits::uniformPiece(word.ones & (isMixed - 1), lookup.piece);
      word.onesBefore += uniform.onesBefore;
      lookup.found = word;
      lookup.pieceBits = uniform.bits;
      Isa::fetch(lookup.bits + (word.offsetStart / 8 & (0U - isMixed)));
      mixed_[mixed] = &lookup;
      mixed += isMixed;
    }
    return mixed;
  }

  BLOCKFM_INLINE void decode(size_t count) {
    size_t done = 0;
    for (; done + kTogether <= count; done += kTogether) decodeSome<kTogether>(&mixed_[done]);
    for (; done < count; ++done) decodeSome<1>(&mixed_[done]);
  }

  template <size_t kWords>
  BLOCKFM_INLINE void decodeSome(Lookup* const* lookups) const {
    std::array<RrrTables::Part, kWords> words;
    std::array<uint32_t, kWords> wanted;
    for (size_t i = 0; i < kWords; ++i) {
      const RrrBits::Word& word = lookups[i]->found;
      words[i] = {RrrBits::offsetAt(lookups[i]->bits, word.offsetStart, tables_.offsetWidth(word.ones)),
                  word.ones, word.onesBefore};
      wanted[i] = lookups[i]->piece;
    }
    const std::array<RrrTables::Piece, kWords> pieces = tables_.piecesOf(words, wanted);
    for (size_t i = 0; i < kWords; ++i) {
      lookups[i]->pieceBits = pieces[i].bits;
      lookups[i]->found.onesBefore = pieces[i].onesBefore;
    }
  }

  static BLOCKFM_INLINE uint32_t rankIn(const Lookup& answer, const RrrBits::Cursor& cursor) {
    return answer.found.onesBefore + popcount(answer.pieceBits & lowBits(cursor.bit % 16));
  }

  // These two take their answers from the front of the list.
  static BLOCKFM_INLINE bool turn(RankWalk<RrrBits>& walk, size_t level, const Lookup*& answer) {
    const uint32_t lo = rankIn(*answer, walk.loCursor);
    answer += needsTwo(walk);
    return walk.turn(level, {lo, rankIn(*answer++, walk.hiCursor)});
  }

  static BLOCKFM_INLINE bool turn(AccessWalk<RrrBits>& walk, size_t level, const Lookup*& answer) {
    const Lookup& own = *answer++;
    return walk.turn(level, {rankIn(own, walk.cursor), own.pieceBits >> walk.cursor.bit % 16 & 1});
  }

  const RrrTables& tables_;
  std::array<Lookup, kMostLookups + 1> lookups_;
  std::array<Lookup*, kMostLookups + 1> mixed_;
};

}  // namespace blockfm
