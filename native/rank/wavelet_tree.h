#pragma once

#include <algorithm>
#include <utility>

#include "platform/pages.h"
#include "rank/bit_vector.h"
#include "rank/tree_shape.h"

namespace blockfm {

// The bits of one tree over all of `symbols`, which must agree with the shape and are overwritten.
inline EncodedBitVector encodeWaveletTree(std::span<Symbol> symbols, const TreeShape& shape, BitCoding coding,
                                          ProgressMeter meter) {
  BitString bits;
  uint64_t size = 0;
  for (const TreeShape::Level& level : shape.levels) size += level.length;
  bits.reserve(size);
  shape.writeLevels(symbols, {PageArray<Symbol>(symbols.size()).data(), symbols.size()}, bits,
                    meter.part(0.7));
  return encodeBitVector(bits, coding, meter.part(0.3));
}

// One wavelet tree over a sequence of any length. All but its bits follows from the shape.
template <class Bits>
class WaveletTree {
 public:
  struct Occurrence {
    Symbol symbol;
    uint64_t rank;
  };

  WaveletTree(Section section, TreeShape shape)
      : shape_(std::move(shape)), levels_(layOut(shape_)), bits_(std::move(section), levels_.back().start) {
    leafOf_.fill(-1);
    for (size_t leaf = 0; leaf < shape_.leaves.size(); ++leaf) {
      leafOf_[shape_.leaves[leaf].symbol] = static_cast<int16_t>(leaf);
    }
  }

  const Section& section() const { return bits_.section(); }

  // Turns each position into the count of `symbol` before it. They descend together, so that their
  // cache misses overlap.
  template <class Isa, size_t kCount>
  BLOCKFM_INLINE std::array<uint64_t, kCount> rank(Symbol symbol,
                                                   std::array<uint64_t, kCount> positions) const {
    if (leafOf_[symbol] < 0) return {};
    const TreeShape::Leaf& leaf = shape_.leaves[leafOf_[symbol]];
    for (unsigned depth = 0; depth < leaf.depth; ++depth) {
      const Level& level = levels_[depth];
      for (uint64_t& position : positions) {
        const uint64_t rank = bits_.template probe<Isa>(level.start + position).onesBefore;
        position = level.descend(leaf.code >> depth & 1, position, rank);
      }
    }
    for (uint64_t& position : positions) position -= leaf.start;
    return positions;
  }

  // The sequence must not be empty.
  template <class Isa>
  BLOCKFM_INLINE Occurrence access(uint64_t position) const {
    LeafFinder finder;
    for (size_t depth = 0; depth < shape_.levels.size(); ++depth) {
      const Level& level = levels_[depth];
      const auto found = bits_.template probe<Isa>(level.start + position);
      position = level.descend(found.bit, position, found.onesBefore);
      if (finder.turn(found.bit, shape_.levels[depth].innerChildren)) break;
    }
    const TreeShape::Leaf& leaf = shape_.leaves[finder.leaf()];
    return {leaf.symbol, position - leaf.start};
  }

 private:
  struct Level {
    uint64_t start;
    uint64_t onesBefore;
    uint64_t zeros;

    BLOCKFM_INLINE uint64_t descend(uint64_t bit, uint64_t position, uint64_t rank) const {
      const uint64_t left = position - (rank - onesBefore);
      const uint64_t right = zeros + (rank - onesBefore);
      return left ^ ((left ^ right) & (0 - bit));
    }
  };

  // With one more for the end.
  static std::vector<Level> layOut(const TreeShape& shape) {
    std::vector<Level> levels(1);
    for (const TreeShape::Level& level : shape.levels) {
      levels.back().zeros = level.length - level.ones;
      levels.push_back({levels.back().start + level.length, levels.back().onesBefore + level.ones, 0});
    }
    return levels;
  }

  TreeShape shape_;
  std::vector<Level> levels_;
  BitVector<Bits> bits_;
  std::array<int16_t, kSymbols> leafOf_{};
};

}  // namespace blockfm
