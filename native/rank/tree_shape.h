#pragma once

#include <array>
#include <optional>
#include <span>

#include "platform/control.h"
#include "rank/alphabet.h"
#include "store/bytes.h"

namespace blockfm {

// A wavelet tree of any shape, laid out as a wavelet matrix: a level holds the left children of the
// level above, then its right children. Leaves take the last places of their level, so the inner nodes
// stay together at the front and a walk needs a few numbers for each level and none for each node.
struct TreeShape {
  static constexpr unsigned kMaxDepth = 16;

  struct Leaf {
    Symbol symbol;
    uint16_t code;  // the turn at the root is the lowest bit
    uint8_t depth;
    uint64_t start;  // where a walk for the symbol's first occurrence ends up
  };

  struct Level {
    uint64_t length;
    uint64_t ones;
    unsigned innerChildren;
  };

  // Nothing unless the lengths of the symbols that occur form a complete prefix code.
  static std::optional<TreeShape> of(const SymbolCounts& counts,
                                     std::span<const uint8_t, kSymbols> codeLengths);

  // Appends the bits of every level. `symbols` and `scratch`, of the same size, are overwritten.
  void writeLevels(std::span<Symbol> symbols, std::span<Symbol> scratch, BitString& out,
                   ProgressMeter meter) const;

  std::vector<Leaf> leaves;  // by depth, then by place in the level
  std::vector<Level> levels;
};

// Follows the bits of one position down a shape, to the number of its leaf.
class LeafFinder {
 public:
  // True once a leaf is reached.
  BLOCKFM_INLINE bool turn(unsigned bit, unsigned innerChildren) {
    const unsigned child = node_ + bit * inner_;
    leaf_ = static_cast<uint16_t>(leavesAbove_ + child - innerChildren);
    leavesAbove_ = static_cast<uint16_t>(leavesAbove_ + 2 * inner_ - innerChildren);
    node_ = static_cast<uint16_t>(child);
    inner_ = static_cast<uint16_t>(innerChildren);
    return child >= innerChildren;
  }

  unsigned leaf() const { return leaf_; }

 private:
  uint16_t node_ = 0;
  uint16_t inner_ = 1;
  uint16_t leavesAbove_ = 0;
  uint16_t leaf_ = 0;
};

}  // namespace blockfm
