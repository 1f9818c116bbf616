#pragma once

#include <bit>
#include <optional>
#include <span>
#include <vector>

#include "platform/pages.h"
#include "platform/team.h"
#include "rank/alphabet.h"
#include "store/bytes.h"

namespace blockfm {

// The next stretch of the text, as it is read. It is held in pieces, so that its size need not be known.
// A boundary is a zero byte with a bit set beside it, so adding text is little more than a copy.
class TextChunk {
 public:
  // A stretch of up to this many symbols that starts at a multiple of its length lies in one piece.
  static constexpr unsigned kPieceShift = 22;

  // The byte at each of the `separators` only holds a place, for a boundary.
  void append(ByteView bytes, std::span<const uint32_t> separators);
  void clear() { *this = {}; }

  uint64_t size() const { return size_; }

  // The first call after an `append` counts them.
  const SymbolCounts& counts(Team& team, ProgressMeter meter);

  const uint8_t* bytesAt(uint64_t position) const { return byteAt(position); }

  Symbol operator[](uint64_t position) const {
    const uint8_t byte = *bytesAt(position);
    return byte == 0 && (boundaryWord(position) >> (position & 63) & 1) != 0 ? kBoundary : symbolOf(byte);
  }

  // `begin` is a multiple of 64, and so is `end` unless it is the size.
  template <class Visit>
  void forEachBoundary(uint64_t begin, uint64_t end, Visit visit) const {
    for (uint64_t at = begin; at < end; at += 64) {
      for (uint64_t word = boundaryWord(at); word != 0; word &= word - 1) visit(at + std::countr_zero(word));
    }
  }

  // Calls visit(tile) on the team, with tiles that suit `bytesAt` and `forEachBoundary`.
  template <class Visit>
  void forEachTile(Team& team, ProgressMeter meter, Visit visit) const {
    const auto step = static_cast<int64_t>(std::bit_ceil<uint64_t>(std::max<int64_t>(64, 16 * team.grain())));
    team.run(static_cast<int64_t>(size_), step, meter, visit);
  }

 private:
  struct Piece {
    Pages bytes{size_t{1} << kPieceShift};
    PageArray<uint64_t> boundaries{size_t{1} << kPieceShift >> 6};
  };

  uint8_t* byteAt(uint64_t position) const {
    return pieces_[position >> kPieceShift].bytes.data() + (position & lowBits(kPieceShift));
  }
  uint64_t& boundaryWord(uint64_t position) const {
    return pieces_[position >> kPieceShift].boundaries[(position & lowBits(kPieceShift)) >> 6];
  }

  std::vector<Piece> pieces_;
  uint64_t size_ = 0;
  uint64_t boundaries_ = 0;
  std::optional<SymbolCounts> counts_;
};

}  // namespace blockfm
