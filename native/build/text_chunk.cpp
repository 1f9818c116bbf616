#include "build/text_chunk.h"

#include <algorithm>

#include "build/histogram.h"
#include "platform/error.h"

namespace blockfm {

void TextChunk::append(ByteView bytes, std::span<const uint32_t> separators) {
  const uint64_t start = size_;
  for (ByteView rest = bytes; !rest.empty();) {
    if (size_ >> kPieceShift == pieces_.size()) pieces_.emplace_back(size_t{1} << kPieceShift);
    const size_t count = std::min<uint64_t>(rest.size(), (pieces_.size() << kPieceShift) - size_);
    Symbol* out = &cell(size_);
    std::transform(rest.data(), rest.data() + count, out, [](uint8_t byte) { return symbolOf(byte); });
    addHistogram({out, count}, counts_);
    size_ += count;
    rest = rest.subspan(count);
  }
  for (const uint32_t separator : separators) {
    require(separator < bytes.size(), "a separator must lie among the bytes");
    --counts_[cell(start + separator)];
    cell(start + separator) = kBoundary;
    ++counts_[kBoundary];
  }
}

void TextChunk::freeBefore(uint64_t position) {
  for (size_t piece = position >> kPieceShift; piece > 0 && pieces_[piece - 1].size() > 0; --piece) {
    pieces_[piece - 1] = {};
  }
}

}  // namespace blockfm
