#pragma once

#include <span>
#include <vector>

#include "platform/pages.h"
#include "rank/alphabet.h"
#include "store/bytes.h"

namespace blockfm {

// The next stretch of the text, as it is read: two bytes for each symbol, in pieces, so that its size
// need not be known and it can be freed from the front while it is copied.
class TextChunk {
 public:
  // Bits of a cell above these are free for ChunkRanker to use.
  static constexpr uint16_t kSymbolMask = 0x1ff;

  // The byte at each of the ascending `separators` only holds a place, for a boundary.
  void append(ByteView bytes, std::span<const uint32_t> separators);

  uint64_t size() const { return size_; }
  const SymbolCounts& counts() const { return counts_; }

  uint16_t& cell(uint64_t position) const {
    return pieces_[position >> kPieceShift][position & lowBits(kPieceShift)];
  }
  Symbol operator[](uint64_t position) const { return cell(position) & kSymbolMask; }

  void freeBefore(uint64_t position);

 private:
  static constexpr unsigned kPieceShift = 21;

  std::vector<PageArray<uint16_t>> pieces_;
  uint64_t size_ = 0;
  SymbolCounts counts_{};
};

}  // namespace blockfm
