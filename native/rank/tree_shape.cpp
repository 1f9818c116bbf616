#include "rank/tree_shape.h"

#include <algorithm>
#include <utility>

namespace blockfm {
namespace {

// Appends one level's bits, and moves the codes to their order on the next level.
void writeLevel(std::span<const uint16_t> codes, uint64_t zeros, uint16_t* next, BitString& out,
                ProgressMeter meter) {
  uint64_t onesSoFar = 0;
  meter.forward(std::ssize(codes), [&](int64_t begin, int64_t end) {
    uint64_t left = begin - onesSoFar;
    uint64_t right = zeros + onesSoFar;
    for (int64_t at = begin; at < end; at += 64) {
      const auto width = static_cast<unsigned>(std::min<int64_t>(64, end - at));
      uint64_t word = 0;
      for (unsigned i = 0; i < width; ++i) {
        const uint64_t code = codes[at + i];
        const uint64_t bit = code & 1;
        word = std::rotr(word | bit, 1);
        next[left ^ ((left ^ right) & (0 - bit))] = static_cast<uint16_t>(code >> 1);
        right += bit;
        left += bit ^ 1;
      }
      out.append(word >> (64 - width), width);
    }
    onesSoFar = right - zeros;
  });
}

}  // namespace

std::optional<TreeShape> TreeShape::of(const SymbolCounts& counts,
                                       std::span<const uint8_t, kSymbols> codeLengths) {
  TreeShape shape;
  uint64_t length = 0;
  for (Symbol symbol = 0; symbol < kSymbols; ++symbol) {
    if (counts[symbol] == 0) continue;
    shape.leaves.push_back({symbol, 0, codeLengths[symbol], 0});
    length += counts[symbol];
  }
  std::sort(shape.leaves.begin(), shape.leaves.end(), [](const Leaf& a, const Leaf& b) {
    return std::pair(a.depth, a.symbol) < std::pair(b.depth, b.symbol);
  });
  if (shape.leaves.empty()) return shape;

  std::vector<uint16_t> nodes = {0};
  auto first = shape.leaves.begin();
  for (unsigned depth = 0;; ++depth) {
    const auto last =
        std::find_if(first, shape.leaves.end(), [=](const Leaf& leaf) { return leaf.depth != depth; });
    if (last - first > std::ssize(nodes)) return std::nullopt;
    const size_t inner = nodes.size() - (last - first);
    for (auto leaf = last; leaf != first;) {
      --leaf;
      length -= counts[leaf->symbol];
      leaf->start = length;
      leaf->code = nodes[inner + (leaf - first)];
    }
    first = last;
    if (depth > 0) shape.levels.back().innerChildren = static_cast<unsigned>(inner);
    if (inner == 0) break;
    if (depth == kMaxDepth || 2 * inner > kSymbols) return std::nullopt;
    shape.levels.push_back({length, 0, 0});
    nodes.resize(2 * inner);
    for (size_t node = 0; node < inner; ++node)
      nodes[inner + node] = static_cast<uint16_t>(nodes[node] | 1U << depth);
  }
  if (first != shape.leaves.end()) return std::nullopt;

  for (const Leaf& leaf : shape.leaves) {
    for (unsigned depth = 0; depth < leaf.depth; ++depth) {
      shape.levels[depth].ones += (leaf.code >> depth & 1) * counts[leaf.symbol];
    }
  }
  return shape;
}

void TreeShape::writeLevels(std::span<Symbol> symbols, std::span<Symbol> scratch, BitString& out,
                            ProgressMeter meter) const {
  if (levels.empty()) return;
  std::array<uint16_t, kSymbols> codeOf{};
  for (const Leaf& leaf : leaves) codeOf[leaf.symbol] = leaf.code;
  meter.part(0).forward(std::ssize(symbols), [&](int64_t begin, int64_t end) {
    for (int64_t i = begin; i < end; ++i) symbols[i] = codeOf[symbols[i]];
  });
  for (const Level& level : levels) {
    writeLevel(symbols.first(level.length), level.length - level.ones, scratch.data(), out,
               meter.part(1.0 / static_cast<double>(levels.size())));
    std::swap(symbols, scratch);
  }
}

}  // namespace blockfm
