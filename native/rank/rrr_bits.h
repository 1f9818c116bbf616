#pragma once

#include "rank/bit_coding.h"
#include "rank/rrr_tables.h"
#include "store/bytes.h"

namespace blockfm {

// RRR-compressed bits: each word of 63 is a class (its count of ones) and an offset within the class.
// Groups of 32 bytes come first, and the offsets follow them. A group holds 36 classes, then 3 bytes for
// the bit at which its offsets start, then 2 for the count of ones before it. A rank reads two lines.
struct RrrBits {
  static constexpr bool kIndirect = true;
  static constexpr uint32_t kWordBits = RrrTables::kWordBits;
  static constexpr uint32_t kGroupWords = 36;
  static constexpr uint32_t kGroupBytes = 32;
  static constexpr uint32_t kClassBytes = 27;

  struct Cursor {
    const uint8_t* line;  // the group
    uint32_t word;
    uint32_t offsetStart;  // this and the next two are set by `resolve`
    uint16_t onesBefore;
    uint8_t ones;
    uint8_t bit;
  };

  // The division by 63. Positions have 23 bits, which makes it shorter than a compiler's.
  static BLOCKFM_INLINE uint32_t wordOf(uint32_t position) {
    return static_cast<uint32_t>(position * uint64_t{68174085} >> 32);
  }

  static BLOCKFM_INLINE Cursor seek(const uint8_t* bits, uint32_t position) {
    const uint32_t word = wordOf(position);
    return {bits + size_t{word / kGroupWords} * kGroupBytes,  word, 0, 0, 0,
            static_cast<uint8_t>(position - word * kWordBits)};
  }

  // Of the words before a place in a group: their ones, and above bit 16 their offsets' widths.
  static BLOCKFM_INLINE uint32_t sumClasses(const RrrTables& tables, const uint8_t* group, uint32_t place) {
    uint32_t sums = 0;
    for (uint32_t whole = place / 4; whole > 0; --whole, group += 3)
      sums += sumsOf(tables, load<uint32_t>(group));
    return sums + sumsOf(tables, load<uint32_t>(group) & static_cast<uint32_t>(lowBits(place % 4 * 6)));
  }

  // The same of four classes, which fill three bytes.
  static BLOCKFM_INLINE uint32_t sumsOf(const RrrTables& tables, uint32_t fourClasses) {
    return tables.pairSums(fourClasses & 0xfff) + tables.pairSums(fourClasses >> 12 & 0xfff);
  }

  struct Word {
    uint32_t ones;
    uint32_t onesBefore;
    uint32_t offsetStart;
  };

  static BLOCKFM_INLINE Word wordIn(const uint8_t* group, uint32_t place, uint32_t sums) {
    return {load<uint32_t>(group + place * 6 / 8) >> place * 6 % 8 & 63,
            load<uint16_t>(group + kClassBytes + 3) + (sums & 0xffff),
            (load<uint32_t>(group + kClassBytes) & 0xffffff) + (sums >> 16)};
  }

  static BLOCKFM_INLINE uint64_t offsetAt(const uint8_t* bits, uint32_t start, unsigned width) {
    const uint8_t* first = bits + start / 8;
    return (load<uint64_t>(first) >> start % 8 | uint64_t{first[8]} << 1 << (63 - start % 8)) &
           lowBits(width);
  }

  // Of a word of one value, which the runs of a BWT make common.
  static BLOCKFM_INLINE RrrTables::Piece uniformPiece(uint32_t ones, uint32_t piece) {
    return {0xffffU * (ones & 1), 16 * piece * (ones & 1)};
  }

  static BLOCKFM_INLINE void resolve(const uint8_t* bits, Cursor& cursor) {
    const uint32_t place = cursor.word % kGroupWords;
    const Word word = wordIn(cursor.line, place, sumClasses(RrrTables::instance(), cursor.line, place));
    cursor.ones = static_cast<uint8_t>(word.ones);
    cursor.onesBefore = static_cast<uint16_t>(word.onesBefore);
    cursor.offsetStart = word.offsetStart;
    prefetch(bits + cursor.offsetStart / 8);
  }

  static BLOCKFM_INLINE void resolve(const uint8_t* bits, Cursor& first, Cursor& second) {
    resolve(bits, first);
    if (first.word != second.word) {
      resolve(bits, second);
      return;
    }
    second = {first.line, first.word, first.offsetStart, first.onesBefore, first.ones, second.bit};
  }

  template <class Isa>
  static BLOCKFM_INLINE RankPair ranks(const uint8_t* bits, const Cursor& first, const Cursor& second) {
    const RrrTables::Piece piece = pieceAt(bits, first);
    const bool samePiece = first.word == second.word && first.bit / 16 == second.bit / 16;
    return {rankIn(piece, first), rankIn(samePiece ? piece : pieceAt(bits, second), second)};
  }

  template <class Isa>
  static BLOCKFM_INLINE RankedBit access(const uint8_t* bits, const Cursor& cursor) {
    const RrrTables::Piece piece = pieceAt(bits, cursor);
    return {rankIn(piece, cursor), piece.bits >> (cursor.bit % 16) & 1};
  }

  // These three work as those of PlainBits do.
  static BitSizes encode(const BitString& source, uint64_t begin, uint64_t end, Bytes& out);
  static bool isSound(ByteView bytes, uint32_t count);
  static uint32_t decode(const uint8_t* bits, uint32_t begin, uint32_t end, BitString& out);

 private:
  static BLOCKFM_INLINE RrrTables::Piece pieceAt(const uint8_t* bits, const Cursor& cursor) {
    const RrrTables& tables = RrrTables::instance();
    const unsigned width = tables.offsetWidth(cursor.ones);
    const unsigned piece = cursor.bit / 16;
    if (width == 0) return uniformPiece(cursor.ones, piece);
    using Search = RrrTables::BinarySearch;
    const RrrTables::Part word{offsetAt(bits, cursor.offsetStart, width), cursor.ones, 0};
    const RrrTables::Part quarter = tables.quarterOf<Search>(tables.halfOf<Search>(word, piece), piece);
    return {tables.bitsOf(tables.numberOf(quarter)), quarter.onesBefore};
  }

  static BLOCKFM_INLINE uint32_t rankIn(RrrTables::Piece piece, const Cursor& cursor) {
    return cursor.onesBefore + piece.onesBefore + popcount(piece.bits & lowBits(cursor.bit % 16));
  }
};

}  // namespace blockfm
