#include "rank/matrix_writer.h"

#include <numeric>

#include "rank/matrix_superblock.h"
#include "rank/plain_bits.h"
#include "rank/rrr_bits.h"
#include "rank/tree_shape.h"

namespace blockfm {
namespace {

class MatrixWriter {
 public:
  MatrixWriter(const SuperblockPlan& plan, const Alphabet& alphabet)
      : plan_(plan), alphabet_(alphabet), entriesByBlock_(plan.blockCounts.size()) {
    for (const SymbolCounts& counts : plan.blockCounts) {
      for (unsigned symbol = 0; symbol < kSymbols; ++symbol) totals_[symbol] += counts[symbol];
    }
    remaining_ = totals_;
  }

  // Takes the next block's symbols from the front of `symbols`, and returns how many they were.
  size_t addBlock(std::span<Symbol> symbols, Control& control) {
    const size_t index = blocks_.size();
    const SymbolCounts& counts = plan_.blockCounts[index];
    const uint64_t length = std::accumulate(counts.begin(), counts.end(), uint64_t{0});
    const auto shape =
        TreeShape::of(counts, std::span(plan_.codeLengths).subspan(index * kSymbols).first<kSymbols>());
    if (!shape || shape->levels.size() > kMaxBlockDepth || length > 1U << kMaxBlockShift) {
      throw std::invalid_argument("a block's shape is not valid");
    }
    blocks_.push_back(describe(*shape));
    for (const TreeShape::Leaf& leaf : shape->leaves) {
      const auto distance = static_cast<uint32_t>(remaining_[leaf.symbol] + leaf.start);
      entriesByBlock_[index][leaf.symbol] = {distance << Entry::kPathBits | 1U << leaf.depth | leaf.code};
      remaining_[leaf.symbol] -= counts[leaf.symbol];
      leaves_.push_back(byteOf(leaf.symbol));
    }
    scratch_.resize(length);
    shape->writeLevels(symbols.first(length), scratch_, bits_, {control, 0});
    return length;
  }

  PackedSuperblock finish() const {
    const MatrixHeader header{plan_.blockShift, static_cast<uint32_t>(blocks_.size()),
                              static_cast<uint32_t>(leaves_.size()), static_cast<uint32_t>(bits_.size())};
    PackedSuperblock packed;
    Bytes& out = packed.bytes;
    appendAll(out, std::array{header.blockShift, header.blocks, header.entries, header.bits});
    padTo(out, sizeof header);
    appendAll(out, blocks_);
    appendRecordsAndEntries(out);
    appendAll(out, leaves_);
    out.resize(MatrixView(nullptr, header, alphabet_.size()).bitsOffset());
    const auto encode = plan_.coding == BitCoding::kRrr ? RrrBits::encode : PlainBits::encode;
    packed.sizes = encode(bits_, 0, bits_.size(), out);
    return packed;
  }

 private:
  Block describe(const TreeShape& shape) {
    Block block{};
    for (size_t level = 0; level < shape.levels.size(); ++level) {
      block.onesBefore[level] = static_cast<uint16_t>(ones_);
      block.lengths[level] = static_cast<uint16_t>(shape.levels[level].length);
      block.innerChildren[level] = static_cast<uint8_t>(shape.levels[level].innerChildren);
      ones_ += shape.levels[level].ones;
    }
    block.onesBefore[shape.levels.size()] = static_cast<uint16_t>(ones_);
    block.firstLeaf = static_cast<uint16_t>(leaves_.size());
    uint32_t boundaryLeaf = Block::kNoLeaf;
    for (uint32_t leaf = 0; leaf < shape.leaves.size(); ++leaf) {
      if (shape.leaves[leaf].symbol == kBoundary) boundaryLeaf = leaf;
    }
    block.startAndBoundary = static_cast<uint32_t>(bits_.size()) | boundaryLeaf << 23;
    return block;
  }

  // Entries are ordered by symbol, so those of common symbols share cache lines.
  void appendRecordsAndEntries(Bytes& out) const {
    std::vector<SymbolRecord> records;
    std::vector<Entry> entries;
    for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
      if (alphabet_.slot(symbol) == Alphabet::kAbsent) continue;
      const uint64_t endRow = alphabet_.firstRow(symbol) + plan_.before[symbol] + totals_[symbol];
      SymbolRecord record{0, endRow << 16 | entries.size()};
      for (size_t block = 0; block < blocks_.size() && totals_[symbol] > 0; ++block) {
        if (plan_.blockCounts[block][symbol] == 0) continue;
        record.blocks |= uint64_t{1} << block;
        entries.push_back(entriesByBlock_[block][symbol]);
      }
      records.push_back(record);
    }
    appendAll(out, records);
    appendAll(out, entries);
  }

  const SuperblockPlan& plan_;
  const Alphabet& alphabet_;
  SymbolCounts totals_{};
  SymbolCounts remaining_{};
  std::vector<Block> blocks_;
  std::vector<std::array<Entry, kSymbols>> entriesByBlock_;
  Bytes leaves_;
  BitString bits_;
  uint64_t ones_ = 0;
  std::vector<Symbol> scratch_;
};

}  // namespace

PackedSuperblock packMatrixSuperblock(std::span<Symbol> symbols, const SuperblockPlan& plan,
                                      const Alphabet& alphabet, Control& control) {
  const size_t blocks = plan.blockCounts.size();
  require(blocks <= kMaxBlocks && symbols.size() <= 1U << kMaxSuperblockShift, "a superblock is too large");
  require(plan.codeLengths.size() == blocks * kSymbols, "each block needs its code lengths");
  MatrixWriter writer(plan, alphabet);
  for (size_t block = 0; block < blocks; ++block)
    symbols = symbols.subspan(writer.addBlock(symbols, control));
  return writer.finish();
}

}  // namespace blockfm
