#include "build/context_blocks.h"

#include <algorithm>
#include <cmath>
#include <string>

namespace blockfm {
namespace {

// Visits the suffix tree from its leaves, and keeps for each node the cheaper of one block for all of it
// and the best partitions of its children.
class Partitioner {
 public:
  explicit Partitioner(BlockCosts costs) : costs_(costs) {}

  // `sharedWithNext` is the context length shared with the next row, or -1 after the last.
  void addRow(Symbol symbol, int32_t sharedWithNext) {
    Node node{sharedWithNext, static_cast<uint32_t>(starts_.size()), counts_.size(),
              costs_.headerBits + costs_.headerBitsPerSymbol};
    starts_.push_back(rows_++);
    counts_.push_back({symbol, 1});
    while (!open_.empty() && open_.back().depth >= sharedWithNext) {
      absorb(open_.back(), node);
      if (open_.back().depth == sharedWithNext) return;
      node = open_.back();
      open_.pop_back();
      close(node);
    }
    node.depth = sharedWithNext;
    open_.push_back(node);
  }

  // Vectors may hold twice their size, and three times while they grow.
  uint64_t stackBytes() const {
    return 3 *
           (open_.size() * sizeof(Node) + counts_.size() * sizeof(Count) + starts_.size() * sizeof(uint32_t));
  }

  std::vector<uint32_t> takeStarts() { return std::move(starts_); }

 private:
  struct Count {
    Symbol symbol;
    uint32_t count;
  };

  // Its blocks and its symbol counts lie at the top of two stacks, from these places on.
  struct Node {
    int32_t depth;
    uint32_t firstBlock;
    size_t firstCount;
    double cost;
  };

  void absorb(Node& parent, const Node& child) {
    parent.cost += child.cost;
    for (size_t i = parent.firstCount; i < child.firstCount; ++i) placeOf_[counts_[i].symbol] = i;
    size_t end = child.firstCount;
    for (size_t i = child.firstCount; i < counts_.size(); ++i) {
      const Count added = counts_[i];
      const size_t place = placeOf_[added.symbol];
      if (place >= parent.firstCount && place < child.firstCount && counts_[place].symbol == added.symbol) {
        counts_[place].count += added.count;
      } else {
        counts_[end++] = added;
      }
    }
    counts_.resize(end);
  }

  void close(Node& node) {
    const uint32_t length = rows_ - starts_[node.firstBlock];
    const std::span<const Count> counts = std::span(counts_).subspan(node.firstCount);
    double cost = static_cast<double>(ceilDivide(length, costs_.longestTree)) *
                  (costs_.headerBits + costs_.headerBitsPerSymbol * static_cast<double>(counts.size()));
    if (counts.size() > 1) {
      double entropy = length * std::log2(length);
      for (const Count& entry : counts) entropy -= entry.count * std::log2(entry.count);
      cost += std::max<double>(entropy, length);
    }
    if (cost > node.cost) return;
    node.cost = cost;
    starts_.resize(node.firstBlock + 1);
  }

  BlockCosts costs_;
  uint32_t rows_ = 0;
  std::vector<Node> open_;
  std::vector<Count> counts_;
  std::vector<uint32_t> starts_;
  std::array<size_t, kSymbols> placeOf_{};
};

}  // namespace

std::vector<uint32_t> findContextBlocks(const SortedChunk& chunk, BlockCosts costs, uint64_t stackBytes,
                                        ProgressMeter meter) {
  const PageArray<int32_t> shared = chunk.contextLengths(meter.part(0.4));
  const auto size = static_cast<int64_t>(chunk.size());
  Partitioner partitioner(costs);
  partitioner.addRow(chunk.firstSymbol(), size > 0 ? 0 : -1);
  std::vector<Symbol> symbols;
  meter.part(0.6).forward(size, [&](int64_t begin, int64_t end) {
    symbols.resize(end - begin);
    chunk.readSymbols(begin, symbols);
    for (int64_t k = begin; k < end; ++k) {
      prefetch(&shared[chunk.omitted(std::min(k + 32, size - 1))]);
      partitioner.addRow(symbols[k - begin], k + 1 < size ? shared[chunk.omitted(k + 1)] : -1);
    }
    if (partitioner.stackBytes() > stackBytes) {
      throw Error("ERR_MEMORY", "the text repeats so much that its context blocks need more than " +
                                    std::to_string(stackBytes) +
                                    " further bytes; raise memory or use fixed-block");
    }
  });
  return partitioner.takeStarts();
}

}  // namespace blockfm
