#include "build/text_chunk.h"

#include <algorithm>
#include <cstring>

#include "platform/error.h"
#include "sort/byte_counts.h"

namespace blockfm {

void TextChunk::append(ByteView bytes, std::span<const uint32_t> separators) {
  counts_.reset();
  const uint64_t start = size_;
  for (ByteView rest = bytes; !rest.empty();) {
    if (size_ >> kPieceShift == pieces_.size()) pieces_.emplace_back();
    const size_t count = std::min<uint64_t>(rest.size(), (pieces_.size() << kPieceShift) - size_);
    std::memcpy(byteAt(size_), rest.data(), count);
    size_ += count;
    rest = rest.subspan(count);
  }
  for (const uint32_t separator : separators) {
    const uint64_t position = start + separator;
    require(position < size_ && (*this)[position] != kBoundary, "a separator must lie among the bytes, once");
    *byteAt(position) = 0;
    boundaryWord(position) |= uint64_t{1} << (position & 63);
    ++boundaries_;
  }
}

const SymbolCounts& TextChunk::counts(Team& team, ProgressMeter meter) {
  if (counts_) return *counts_;
  std::vector<ByteCounts> ofMember(team.size());
  forEachTile(team, meter, [&](const Tile& tile) {
    addByteCounts({bytesAt(tile.begin), static_cast<size_t>(tile.size())}, ofMember[tile.member]);
  });
  SymbolCounts& counts = counts_.emplace();
  for (const ByteCounts& some : ofMember) {
    for (size_t byte = 0; byte < some.size(); ++byte) counts[symbolOf(byte)] += some[byte];
  }
  counts[symbolOf(0)] -= boundaries_;
  counts[kBoundary] = boundaries_;
  return counts;
}

}  // namespace blockfm
