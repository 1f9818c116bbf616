#include "rank/quad_writer.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "rank/quad_superblock.h"
#include "rank/symbol_runs.h"

namespace blockfm {
namespace {

constexpr unsigned kMaxLevels = (kMaxCodeLength + 1) / 2;
constexpr unsigned kMaxLinks = 4 * Head::kMaxNodes;

// The tree of one block, from its code lengths.
class QuadTree {
 public:
  struct Branch {
    Link::Kind kind = Link::kUnused;
    uint32_t leadsTo = 0;  // a symbol or a node
    uint32_t path = 0;
    uint32_t rows = 0;
  };

  QuadTree(const SymbolCounts& counts, std::span<const uint8_t> codeLengths) {
    std::vector<Symbol> leaves;
    for (Symbol symbol = 0; symbol < kSymbols; ++symbol) {
      if (counts[symbol] > 0) leaves.push_back(symbol);
    }
    std::sort(leaves.begin(), leaves.end(), [&](Symbol a, Symbol b) {
      return std::tuple(codeLengths[a], counts[b], a) < std::tuple(codeLengths[b], counts[a], b);
    });
    if (leaves.size() > 1) root = codeLengths[leaves[0]] % 2 == 1 ? Head::kBinary : Head::kQuad;
    std::array<uint32_t, kMaxLevels> leavesOnLevel{};
    for (const Symbol symbol : leaves) {
      const unsigned length = root == Head::kSingle ? rootBits() : codeLengths[symbol];
      require(length >= rootBits() && length <= kMaxCodeLength && length % 2 == rootBits() % 2,
              "a block's code lengths must suit its root");
      ++leavesOnLevel[(length - rootBits()) / 2];
    }
    grow(leaves, leavesOnLevel, counts);
  }

  unsigned rootBits() const { return root == Head::kBinary ? 1 : 2; }
  uint32_t rowsOf(size_t node) const {
    return branches[4 * node].rows + branches[4 * node + 1].rows + branches[4 * node + 2].rows +
           branches[4 * node + 3].rows;
  }

  Head::Root root = Head::kSingle;
  uint32_t nodes = 1;
  std::array<Branch, kMaxLinks> branches{};

 private:
  // Each level takes its leaves, and then as few inner nodes as can hold the level below.
  void grow(std::span<const Symbol> leaves, const std::array<uint32_t, kMaxLevels>& leavesOnLevel,
            const SymbolCounts& counts) {
    std::array<uint32_t, kMaxLevels> innerOnLevel{};
    for (size_t level = kMaxLevels - 1; level-- > 0;)
      innerOnLevel[level] = (leavesOnLevel[level + 1] + innerOnLevel[level + 1] + 3) / 4;
    require(leavesOnLevel[0] + innerOnLevel[0] <= 1U << rootBits() &&
                std::accumulate(innerOnLevel.begin(), innerOnLevel.end(), 1U) <= Head::kMaxNodes,
            "a block's code lengths must form a prefix code");

    std::array<uint32_t, Head::kMaxNodes> pathOfNode{};
    for (uint32_t level = 0, link = 0; level < kMaxLevels; ++level) {
      const uint32_t nextLevel = 4 * nodes;
      const uint32_t shift = level == 0 ? 0 : rootBits() + 2 * (level - 1);
      for (uint32_t i = 0; i < leavesOnLevel[level] + innerOnLevel[level]; ++i, ++link) {
        const uint32_t path = pathOfNode[link / 4] | link % 4 << shift;
        if (i < leavesOnLevel[level]) {
          const Symbol symbol = leaves[i];
          branches[link] = {symbol == kBoundary ? Link::kBoundaryLeaf : Link::kByte, symbol, path,
                            static_cast<uint32_t>(counts[symbol])};
        } else {
          pathOfNode[nodes] = path;
          branches[link] = {Link::kInner, nodes++, path, 0};
        }
      }
      leaves = leaves.subspan(leavesOnLevel[level]);
      link = nextLevel;
    }
    for (size_t link = size_t{4} * nodes; link-- > 0;) {
      if (branches[link].kind == Link::kInner) branches[link].rows = rowsOf(branches[link].leadsTo);
    }
  }
};

// A string of digits as it grows, with a byte for each.
struct DigitString {
  Bytes digits;
  std::array<uint32_t, 4> counts{};

  // Makes room for a node, and returns where it starts.
  uint32_t add(uint32_t rows) {
    digits.resize(digits.size() + rows);
    return static_cast<uint32_t>(digits.size() - rows);
  }
};

class QuadWriter {
 public:
  QuadWriter(const SuperblockPlan& plan, const Alphabet& alphabet, size_t rows)
      : plan_(plan), alphabet_(alphabet) {
    for (const SymbolCounts& counts : plan.blockCounts) {
      for (unsigned symbol = 0; symbol < kSymbols; ++symbol) totals_[symbol] += counts[symbol];
    }
    remaining_ = totals_;
    header_.slots = alphabet.size();
    header_.blockShift = plan.blockShift;
    header_.blocks = static_cast<uint32_t>(plan.blockCounts.size());
    for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
      if (totals_[symbol] == 0) continue;
      const unsigned slot = alphabet.slot(symbol);
      // A symbol that the index lacks comes from a damaged file, which the caller's totals reveal.
      if (slot != Alphabet::kAbsent) header_.occurring[slot / 64] |= uint64_t{1} << slot % 64;
    }
    bits_.digits.reserve(rows + BitRuns::kPlaces);
    digits_.digits.reserve(2 * rows + DigitLines::kPlaces);
  }

  // Takes the next block's symbols from the front of `symbols`, and returns how many they were.
  size_t addBlock(std::span<Symbol> symbols) {
    const SymbolCounts& counts = plan_.blockCounts[heads_.size()];
    const QuadTree tree(counts, std::span(plan_.codeLengths).subspan(heads_.size() * kSymbols, kSymbols));
    const uint32_t rows = tree.rowsOf(0);
    require(rows <= symbols.size() && rows <= 1U << plan_.blockShift, "a block must fit its size");
    Head& head = heads_.emplace_back();
    head.rootAndStarts =
        tree.root | static_cast<uint32_t>(digits_.digits.size() |
                                          bits_.digits.size() >> plan_.blockShift << Head::kBinaryRootsShift);
    Starts starts{};
    if (tree.root != Head::kSingle) {
      for (size_t node = 0; node < tree.nodes; ++node)
        starts[node] = stringOf(tree, node).add(tree.rowsOf(node));
      writeDigits(tree, starts, symbols.first(rows));
    }
    describe(head, tree, starts, counts);
    return rows;
  }

  PackedSuperblock finish() && {
    header_.overflowBytes = static_cast<uint32_t>(overflow_.size());
    header_.bits = static_cast<uint32_t>(bits_.digits.size());
    header_.digits = static_cast<uint32_t>(digits_.digits.size());
    const QuadLayout layout(header_);
    Bytes out;
    out.reserve(layout.end);
    appendAll(out, std::span(&header_, 1));
    const std::vector<uint64_t> masks = appendEndRows(out);
    out.resize(layout.heads);
    for (size_t block = 0; block < heads_.size(); ++block) {
      const size_t toOverflow = layout.overflow - layout.heads - block * sizeof(Head);
      heads_[block].overflow += static_cast<uint16_t>(toOverflow / sizeof(Link) - Head::kLinks);
    }
    appendAll(out, heads_);
    appendAll(out, masks);
    out.resize(layout.overflow);
    appendAll(out, overflow_);
    out.resize(layout.bits);
    const BitSizes bits = packUnits<BitRuns>(std::move(bits_.digits), out);
    out.resize(layout.digits);
    const BitSizes digits = packUnits<DigitLines>(std::move(digits_.digits), out);
    return {std::move(out), {bits.bits + digits.bits, bits.counters + digits.counters}};
  }

 private:
  using Starts = std::array<uint32_t, Head::kMaxNodes>;

  DigitString& stringOf(const QuadTree& tree, size_t node) {
    return node == 0 && tree.root == Head::kBinary ? bits_ : digits_;
  }

  // Level by level. The rows that go deeper move to the front of `symbols`.
  void writeDigits(const QuadTree& tree, const Starts& starts, std::span<Symbol> symbols) {
    // For each level and symbol: the node (8 bits), the digit (2 bits) and whether the path goes on.
    std::array<std::array<uint16_t, kSymbols>, kMaxLevels> turns;
    for (const QuadTree::Branch& leaf : std::span(tree.branches).first(size_t{4} * tree.nodes)) {
      if (leaf.kind == Link::kUnused || leaf.kind == Link::kInner) continue;
      for (uint32_t level = 0, node = 0, path = leaf.path;; ++level) {
        const unsigned width = level == 0 ? tree.rootBits() : 2;
        const uint32_t digit = path & lowBits(width);
        const QuadTree::Branch& branch = tree.branches[4 * node + digit];
        turns[level][leaf.leadsTo] =
            static_cast<uint16_t>(node << 8 | (branch.kind == Link::kInner) << 2 | digit);
        if (branch.kind != Link::kInner) break;
        node = branch.leadsTo;
        path >>= width;
      }
    }

    Symbol* const first = symbols.data();
    Symbol* kept = first;
    const auto keep = [&kept](Symbol symbol, unsigned turn, size_t count) BLOCKFM_INLINE_LAMBDA {
      std::fill_n(kept, count, symbol);
      kept += (turn >> 2 & 1) * count;
    };
    uint8_t* const root = stringOf(tree, 0).digits.data() + starts[0];
    const auto atRoot = [&](size_t i, size_t count) BLOCKFM_INLINE_LAMBDA {
      const Symbol symbol = first[i];
      const unsigned turn = turns[0][symbol];
      std::fill_n(root + i, count, static_cast<uint8_t>(turn & 3));
      keep(symbol, turn, count);
    };
    forEachInGroups(first, symbols.size(), atRoot);
    std::array<uint8_t*, Head::kMaxNodes> cursors;
    for (size_t node = 1; node < tree.nodes; ++node) cursors[node] = digits_.digits.data() + starts[node];
    for (size_t level = 1; kept != first; ++level) {
      const auto below = [&](size_t i, size_t count) BLOCKFM_INLINE_LAMBDA {
        const Symbol symbol = first[i];
        const unsigned turn = turns[level][symbol];
        uint8_t* const out = cursors[turn >> 8];
        cursors[turn >> 8] = out + count;
        std::fill_n(out, count, static_cast<uint8_t>(turn & 3));
        keep(symbol, turn, count);
      };
      forEachInGroups(first, std::exchange(kept, first) - first, below);
    }
  }

  void describe(Head& head, const QuadTree& tree, const Starts& starts, const SymbolCounts& counts) {
    head.filler =
        static_cast<uint8_t>(std::min_element(counts.begin() + 1, counts.end()) - counts.begin() - 1);
    head.nodes = static_cast<uint8_t>(tree.nodes);
    head.overflow = static_cast<uint16_t>(overflow_.size() / sizeof(Link));
    const size_t count = size_t{4} * tree.nodes;
    std::vector<Link> links(std::max<size_t>(count, Head::kLinks));
    Bytes leafBytes(std::max<size_t>(count, Head::kLeafBytes), head.filler);
    for (size_t number = 0; number < count; ++number) {
      const QuadTree::Branch& branch = tree.branches[number];
      if (branch.kind == Link::kUnused) continue;
      uint32_t startRank = 0;
      if (tree.root != Head::kSingle) {
        uint32_t& seen = stringOf(tree, number / 4).counts[number % 4];
        startRank = std::exchange(seen, seen + branch.rows);
      }
      if (branch.kind == Link::kInner) {
        links[number] = Link::to(branch.kind, starts[branch.leadsTo], startRank, branch.leadsTo);
        continue;
      }
      const auto symbol = static_cast<Symbol>(branch.leadsTo);
      const uint32_t target = kLeafOrigin - static_cast<uint32_t>(remaining_[symbol]);
      links[number] = Link::to(branch.kind, target, startRank, branch.path);
      if (head.isFlat()) links[4 + number] = {target % 0x8000 | branch.rows << 16};
      remaining_[symbol] -= branch.rows;
      masks_[symbol] |= uint64_t{1} << (heads_.size() - 1);
      if (symbol != kBoundary) leafBytes[number] = byteOf(symbol);
    }
    std::copy_n(links.begin(), Head::kLinks, head.links.begin());
    std::copy_n(leafBytes.begin(), Head::kLeafBytes, head.leafBytes.begin());
    appendAll(overflow_, std::span(links).subspan(Head::kLinks));
    appendAll(overflow_, std::span(leafBytes).subspan(Head::kLeafBytes));
    // No node crosses a cache line.
    padTo(overflow_, 4 * sizeof(Link));
  }

  // Returns the masks, which are in the same order.
  std::vector<uint64_t> appendEndRows(Bytes& out) const {
    std::vector<uint64_t> masks;
    for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
      if (alphabet_.slot(symbol) == Alphabet::kAbsent) continue;
      const uint64_t endRow = alphabet_.firstRow(symbol) + plan_.before[symbol] + totals_[symbol];
      appendAll(out, ByteView(reinterpret_cast<const uint8_t*>(&endRow), kEndRowBytes));
      if (totals_[symbol] > 0) masks.push_back(masks_[symbol]);
    }
    return masks;
  }

  const SuperblockPlan& plan_;
  const Alphabet& alphabet_;
  QuadHeader header_{};
  SymbolCounts totals_{};
  SymbolCounts remaining_{};
  std::array<uint64_t, kSymbols> masks_{};
  std::vector<Head> heads_;
  Bytes overflow_;
  DigitString bits_;
  DigitString digits_;
};

}  // namespace

PackedSuperblock packQuadSuperblock(std::span<Symbol> symbols, const SuperblockPlan& plan,
                                    const Alphabet& alphabet, const Control& control) {
  const size_t blocks = plan.blockCounts.size();
  require(blocks <= kMaxBlocks && plan.blockShift <= kMaxBlockShift && symbols.size() <= kLeafOrigin,
          "a superblock is too large");
  require(plan.codeLengths.size() == blocks * kSymbols, "each block needs its code lengths");
  control.check();
  QuadWriter writer(plan, alphabet, symbols.size());
  for (size_t block = 0; block < blocks; ++block) symbols = symbols.subspan(writer.addBlock(symbols));
  return std::move(writer).finish();
}

}  // namespace blockfm
