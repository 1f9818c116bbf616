// Holds every kernel against counting by hand, on quad trees of random shapes. Ranks need no true BWT, so the
// sequence is made up: mixed superblocks, then one symbol until the rows pass 2^32, then mixed ones again.
// The file lies across a multiple of 2^32 in memory, so that the lanes' addresses carry.
#include <algorithm>
#include <cstdio>
#include <map>
#include <numeric>
#include <random>

#include "check.h"
#include "emulated_avx512.h"
#include "platform/crc32c.h"
#include "rank/quad_writer.h"
#include "search/blocks.h"

namespace blockfm::test {
namespace {

constexpr uint64_t kRows = uint64_t{1} << kMaxQuadSuperblockShift;
constexpr uint64_t kRunSuperblocks = (uint64_t{1} << 32) / kRows;
constexpr Symbol kRunSymbol = symbolOf('a');
constexpr Symbol kNeverUsed = symbolOf('z');

using Random = std::mt19937_64;

// Code lengths for this many leaves: a root, and then leaves split at random.
std::vector<uint8_t> randomLengths(size_t leaves, Random& random) {
  if (leaves == 1) return {0};
  std::vector<uint8_t> lengths = random() % 2 == 0 ? std::vector<uint8_t>(2, 1) : std::vector<uint8_t>(4, 2);
  while (lengths.size() < leaves) {
    uint8_t& split = lengths[random() % lengths.size()];
    if (split + 2U > kMaxCodeLength) continue;
    const uint8_t length = split += 2;
    lengths.insert(lengths.end(), 3, length);
  }
  std::sort(lengths.begin(), lengths.end());
  lengths.resize(leaves);
  return lengths;
}

struct Superblock {
  SuperblockPlan plan{true, BitCoding::kPlain, kMaxBlockShift, {}, {}, {}};
  std::vector<Symbol> symbols;

  void addBlock(uint64_t rows, const std::vector<Symbol>& alphabet, Random& random) {
    SymbolCounts& counts = plan.blockCounts.emplace_back();
    for (uint64_t row = 0; row < rows; ++row)
      ++counts[symbols.emplace_back(alphabet[random() % (1 + random() % alphabet.size())])];
    std::vector<uint8_t> lengths =
        randomLengths(kSymbols - std::count(counts.begin(), counts.end(), 0), random);
    std::shuffle(lengths.begin(), lengths.end(), random);
    auto next = lengths.begin();
    for (const uint64_t count : counts) plan.codeLengths.push_back(count > 0 ? *next++ : 0);
  }
};

Superblock mixedSuperblock(uint64_t rows, unsigned blockShift, Random& random) {
  Superblock made;
  made.plan.blockShift = blockShift;
  std::vector<Symbol> all(kSymbols);
  std::iota(all.begin(), all.end(), 0);
  std::erase(all, kNeverUsed);
  for (uint64_t first = 0; first <= std::min(rows, kRows - 1); first += 1U << blockShift) {
    std::shuffle(all.begin(), all.end(), random);
    constexpr std::array<size_t, 8> kSizes = {1, 2, 3, 4, 9, 30, 90, kSymbols - 1};
    const std::vector<Symbol> alphabet(all.begin(), all.begin() + kSizes[random() % kSizes.size()]);
    made.addBlock(std::min<uint64_t>(rows - first, 1U << blockShift), alphabet, random);
  }
  return made;
}

class Sequence {
 public:
  explicit Sequence(Random& random) {
    mixed_[0] = mixedSuperblock(kRows, 12, random);
    mixed_[1] = mixedSuperblock(kRows, 15, random);
    mixed_[kRunSuperblocks + 2] = mixedSuperblock(kRows, 13, random);
    mixed_[kRunSuperblocks + 3] = mixedSuperblock(30'000, 12, random);
    counts_[kRunSymbol] = kRunSuperblocks * kRows;
    for (const auto& [number, superblock] : mixed_) {
      for (uint64_t i = 0; i < superblock.symbols.size(); ++i) {
        rowsOf_[superblock.symbols[i]].push_back(number * kRows + i);
        ++counts_[superblock.symbols[i]];
      }
    }
  }

  uint64_t rows() const { return (kRunSuperblocks + 3) * kRows + 30'000; }

  Symbol at(uint64_t row) const {
    const auto found = mixed_.find(row / kRows);
    return found == mixed_.end() ? kRunSymbol : found->second.symbols[row % kRows];
  }

  uint64_t map(uint64_t row, Symbol symbol) const {
    const std::vector<uint64_t>& rows = rowsOf_[symbol];
    const uint64_t inRun = std::min(row - std::min(row, 2 * kRows), kRunSuperblocks * kRows);
    return std::accumulate(counts_.begin(), counts_.begin() + symbol, uint64_t{0}) +
           (std::lower_bound(rows.begin(), rows.end(), row) - rows.begin()) +
           (symbol == kRunSymbol ? inRun : 0);
  }

  // Mostly in a mixed superblock, and often at the edge of a block.
  uint64_t randomRow(Random& random) const {
    const uint64_t near = (random() % 2 == 0 ? 0 : (kRunSuperblocks + 1) * kRows) + random() % (3 * kRows);
    return std::min(rows() - 1, random() % 8 == 0   ? near | 4095
                                : random() % 8 == 0 ? near / 4096 * 4096
                                                    : near);
  }

  IndexFile write() const {
    const Alphabet alphabet(counts_);
    const auto storage = std::make_shared<Storage>((uint64_t{1} << 32) + (64 << 20));
    const std::span<uint8_t> file = storage->writable();
    // The first superblock's digits start before the multiple, and end after it.
    uint64_t offset = (0 - (reinterpret_cast<uintptr_t>(file.data()) + kRows / 2)) & lowBits(32);
    Superblock run;
    run.symbols.assign(kRows, kRunSymbol);
    run.plan.blockCounts.resize(kRows >> kMaxBlockShift);
    for (SymbolCounts& counts : run.plan.blockCounts) counts[kRunSymbol] = 1U << kMaxBlockShift;
    run.plan.codeLengths.resize(run.plan.blockCounts.size() * kSymbols);

    Bytes directory;
    appendAll(directory, counts_);
    SymbolCounts before{};
    const uint64_t superblocks = rows() / kRows + 1;
    for (uint64_t number = 0; number < superblocks; ++number) {
      Superblock copy = mixed_.contains(number) ? mixed_.at(number) : Superblock();
      Superblock& superblock = mixed_.contains(number) ? copy : run;
      superblock.plan.before = before;
      Bytes bytes = packQuadSuperblock(superblock.symbols, superblock.plan, alphabet, Control()).bytes;
      std::copy(bytes.begin(), bytes.end(), &file[offset]);
      appendAll(directory,
                std::array{ParcelEntry{offset, static_cast<uint32_t>(bytes.size()), crc32c(bytes)}});
      offset += bytes.size();
      for (const SymbolCounts& counts : superblock.plan.blockCounts)
        std::transform(counts.begin(), counts.end(), before.begin(), before.begin(), std::plus());
    }
    std::copy(directory.begin(), directory.end(), &file[offset]);
    const SectionListing tree{static_cast<uint64_t>(SectionId::kQuadTree), superblocks};
    return {"the sequence", storage, {0, kMaxQuadSuperblockShift, 0, counts_[kBoundary], 0, offset, {tree}}};
  }

 private:
  std::map<uint64_t, Superblock> mixed_;
  std::array<std::vector<uint64_t>, kSymbols> rowsOf_;
  SymbolCounts counts_{};
};

void checkSteps(const Sequence& sequence, const Bwt& bwt, size_t count, Random& random) {
  std::vector<Step> steps(count);
  for (Step& step : steps) {
    const uint64_t lo = sequence.randomRow(random);
    const uint64_t hi =
        std::min(sequence.rows(), lo + (random() & lowBits(random() % (random() % 4 == 0 ? 34 : 9))));
    step = {{lo, hi}, static_cast<uint32_t>(random() % 3 == 0 ? random() % kSymbols : sequence.at(lo)), 0};
  }
  const std::vector<Step> before = steps;
  bwt.extend(steps);
  for (size_t i = 0; i < count; ++i) {
    const auto symbol = static_cast<Symbol>(before[i].symbol);
    const Range expected{sequence.map(before[i].range.lo, symbol), sequence.map(before[i].range.hi, symbol)};
    check(steps[i].range.lo == expected.lo && steps[i].range.hi == expected.hi, "a batch extends each range");
    if (symbol == kBoundary) continue;
    Range alone = before[i].range;
    const bool occurs = bwt.narrow(alone, std::array{byteOf(symbol)}) == 1;
    check(occurs ? alone.lo == expected.lo && alone.hi == expected.hi : expected.size() == 0,
          "so does a lone search");
  }
}

void checkMoves(const Sequence& sequence, const Blocks& blocks, const Bwt& bwt, size_t count,
                Random& random) {
  std::vector<Move> moves(count);
  for (Move& move : moves) move = {sequence.randomRow(random), 0, 0};
  const std::vector<Move> before = moves;
  bwt.advance(moves);
  for (size_t i = 0; i < count; ++i) {
    const Symbol symbol = sequence.at(before[i].row);
    const uint64_t row = sequence.map(before[i].row, symbol);
    check(moves[i].symbol == symbol, "an LF step reads its symbol");
    check(moves[i].row == (symbol == kBoundary ? blocks.file().rowAfterBoundary(before[i].row, row) : row),
          "an LF step finds its row");
  }
}

}  // namespace
}  // namespace blockfm::test

int main() try {
  using namespace blockfm;
  test::Random random(1);
  const test::Sequence sequence(random);
  const IndexFile file = sequence.write();
  const Blocks blocks(file);
  for (const uint64_t first : {uint64_t{0}, sequence.rows() - 2 * test::kRows}) {
    std::vector<Symbol> symbols(2 * test::kRows);
    blocks.decode(first, symbols);
    for (size_t i = 0; i < symbols.size(); ++i)
      test::check(symbols[i] == sequence.at(first + i), "blocks decode");
  }

  std::vector<Kernel> kernels = supportedKernels();
  kernels.push_back(pagingKernel());
  for (const Kernel& kernel : test::emulatedAvx512Kernels()) kernels.push_back(kernel);
  for (const Kernel& kernel : kernels) {
    const std::unique_ptr<Bwt> bwt = kernel.open(blocks);
    for (size_t count = 0; count <= kBatch; count += count < 40 ? 1 : 4) {
      test::checkSteps(sequence, *bwt, count, random);
      test::checkMoves(sequence, blocks, *bwt, count, random);
    }
    std::printf("The %s kernel agrees with counting\n", kernel.name);
  }
  return 0;
} catch (const std::exception& error) {
  std::printf("%s\n", error.what());
  return 1;
}
