#include "rank/matrix_reader.h"

#include <algorithm>
#include <numeric>

#include "rank/plain_bits.h"
#include "rank/rrr_bits.h"

namespace blockfm {
namespace {

uint32_t bitsOf(const Block& block) {
  return std::accumulate(block.lengths.begin(), block.lengths.end(), 0U);
}

bool isSound(const Block& block, const MatrixHeader& header) {
  unsigned inner = block.lengths[0] > 0 ? 1 : 0;
  unsigned leaves = 1;
  for (const unsigned innerChildren : block.innerChildren) {
    if (innerChildren > 2 * inner) return false;
    leaves += inner;
    inner = innerChildren;
  }
  // The empty block that may close the BWT has no leaf, and the byte after the list is readable.
  const unsigned spareLeaf = block.lengths[0] > 0 ? 0 : 1;
  return inner == 0 && block.firstLeaf + leaves <= header.entries + spareLeaf &&
         block.start() + bitsOf(block) <= header.bits;
}

// A level of a block on its way back to symbols.
struct DecodedLevel {
  uint32_t start;
  uint32_t length;
  uint32_t zeros;
  uint32_t innerLength;  // of the children
  unsigned firstLeaf;
  std::vector<uint32_t> leafLengths;
};

// Top down: the size of every node.
bool measureLevels(const Block& block, const BitString& bits, uint32_t start,
                   std::vector<DecodedLevel>& levels) {
  std::vector<uint32_t> nodes = {block.lengths[0]};
  unsigned leaves = 0;
  for (unsigned level = 0; !nodes.empty(); ++level) {
    const size_t inner = nodes.size();
    DecodedLevel decoded{start, std::accumulate(nodes.begin(), nodes.end(), 0U), 0, 0, leaves, {}};
    if (decoded.length != block.lengths[level]) return false;
    nodes.resize(2 * inner);
    for (size_t node = 0; node < inner; ++node) {
      nodes[inner + node] = static_cast<uint32_t>(bits.countOnes(start, start + nodes[node]));
      start += nodes[node];
      nodes[node] -= nodes[inner + node];
      decoded.zeros += nodes[node];
    }
    decoded.leafLengths.assign(nodes.begin() + block.innerChildren[level], nodes.end());
    nodes.resize(block.innerChildren[level]);
    decoded.innerLength = std::accumulate(nodes.begin(), nodes.end(), 0U);
    leaves += static_cast<unsigned>(decoded.leafLengths.size());
    levels.push_back(std::move(decoded));
  }
  return true;
}

// Undoes one level: takes each symbol from the left or the right children, as its bit says.
void interleave(const DecodedLevel& level, const BitString& bits, const Symbol* children, Symbol* out) {
  uint64_t left = 0;
  uint64_t right = level.zeros;
  for (uint32_t at = 0; at < level.length;) {
    const uint32_t end = std::min(at + 63, level.length);
    for (uint64_t word = bits.read(level.start + at, 63); at < end; ++at, word >>= 1) {
      const uint64_t bit = word & 1;
      out[at] = children[left ^ ((left ^ right) & (0 - bit))];
      right += bit;
      left += bit ^ 1;
    }
  }
}

}  // namespace

MatrixView parseMatrixSuperblock(const Section& section, size_t parcel, ByteView bytes,
                                 const Alphabet& alphabet, BitCoding coding) {
  const auto& header = *reinterpret_cast<const MatrixHeader*>(bytes.data());
  section.expect(header.blockShift <= kMaxBlockShift && header.blocks <= kMaxBlocks &&
                     header.entries <= kMaxBlocks * kSymbols && header.bits < 1U << 23,
                 parcel);
  const MatrixView view(bytes.data(), header, alphabet.size());
  section.expect(view.bitsOffset() <= bytes.size(), parcel);
  const auto bitsAreSound = coding == BitCoding::kRrr ? RrrBits::isSound : PlainBits::isSound;
  section.expect(bitsAreSound(bytes.subspan(view.bitsOffset()), header.bits), parcel);
  for (const Block& block : std::span(view.blocks(), header.blocks))
    section.expect(isSound(block, header), parcel);
  for (const SymbolRecord& record : std::span(view.records(), alphabet.size())) {
    section.expect(static_cast<uint32_t>(std::bit_width(record.blocks)) <= header.blocks &&
                       record.entryFor(0) + popcount(record.blocks) <= header.entries,
                   parcel);
  }
  return view;
}

bool decodeBlock(const MatrixView& view, unsigned index, BitCoding coding, std::span<Symbol> out) {
  const Block& block = view.blocks()[index];
  if (block.lengths[0] == 0) {
    std::fill(out.begin(), out.end(), view.symbolAt(block, 0));
    return true;
  }
  BitString bits;
  const auto decode = coding == BitCoding::kRrr ? RrrBits::decode : PlainBits::decode;
  const uint32_t start = decode(view.bits(), block.start(), block.start() + bitsOf(block), bits);
  std::vector<DecodedLevel> levels;
  if (block.lengths[0] != out.size() || !measureLevels(block, bits, start, levels)) return false;

  std::vector<Symbol> scratch(out.size());
  for (size_t depth = levels.size(); depth-- > 0;) {
    const DecodedLevel& level = levels[depth];
    Symbol* children = depth % 2 == 0 ? scratch.data() : out.data();
    Symbol* run = children + level.innerLength;
    unsigned leaf = level.firstLeaf;
    for (const uint32_t length : level.leafLengths)
      run = std::fill_n(run, length, view.symbolAt(block, leaf++));
    interleave(level, bits, children, depth % 2 == 0 ? out.data() : scratch.data());
  }
  return true;
}

}  // namespace blockfm
