// A superblock whose trees are binary, each laid out as a wavelet matrix (tree_shape.h). All levels of all
// blocks share one string of bits, which may be plain or RRR.
//
//   header    64 bytes
//   blocks    64 bytes each: the length of each level, and the ones before it
//   records   16 bytes for each symbol of the index: which blocks have it, and where its entries start
//   entries   4 bytes for each symbol of each block: its path, and what turns a position into a row
//   leaves    1 byte for each symbol of each block
//   bits
//
// A step of a search reads a block, a record, an entry, and the bits of each level.
#pragma once

#include <array>
#include <cstdint>

#include "rank/superblock.h"

namespace blockfm {

constexpr unsigned kMaxBlockDepth = kMaxCodeLength;

struct alignas(kCacheLine) MatrixHeader {
  uint32_t blockShift;  // 0 where blocks vary in length
  uint32_t blocks;
  uint32_t entries;
  uint32_t bits;
};

// The tree of one block, in one cache line. A block of one symbol has no levels.
struct Block {
  static constexpr unsigned kNoLeaf = 511;

  std::array<uint16_t, kMaxBlockDepth + 1> onesBefore;  // each level, and the end; modulo 2^16
  std::array<uint16_t, kMaxBlockDepth> lengths;
  uint16_t firstLeaf;
  uint32_t startAndBoundary;
  std::array<uint8_t, kMaxBlockDepth> innerChildren;
  uint8_t unused;

  // The root's first bit.
  uint32_t start() const { return startAndBoundary & 0x7fffff; }

  // The list of leaves holds bytes, so the one symbol that is no byte is named here.
  unsigned boundaryLeaf() const { return startAndBoundary >> 23; }

  // From a position on a level, with its rank among all the bits, to the position on the next level:
  // position - ones to the left, and the level's zeros + ones to the right. The way is as good as
  // random, so masks choose it and no branch does.
  struct Turn {
    uint32_t goesLeft;  // all ones or none
    uint32_t shift;

    BLOCKFM_INLINE uint32_t operator()(uint32_t position, uint32_t rank) const {
      return static_cast<uint16_t>((position & goesLeft) + ((rank + shift) ^ goesLeft));
    }
  };

  BLOCKFM_INLINE Turn turn(size_t level, size_t bit) const {
    const auto goesLeft = static_cast<uint32_t>(bit - 1);
    return {goesLeft, (lengths[level] | goesLeft) - onesBefore[level + bit]};
  }
};

// One symbol of the index's alphabet in one superblock.
struct SymbolRecord {
  uint64_t blocks;  // which blocks contain it
  uint64_t endRowAndEntry;

  // The row that the superblock's end maps to under this symbol.
  uint64_t endRow() const { return endRowAndEntry >> 16; }

  // The symbol's entry for this block or, if the block lacks it, for the next block that has it.
  BLOCKFM_INLINE uint32_t entryFor(unsigned block) const {
    return static_cast<uint16_t>(endRowAndEntry) + popcount(blocks & lowBits(block));
  }
};

// One symbol in one block.
struct Entry {
  static constexpr unsigned kPathBits = kMaxBlockDepth + 1;

  uint32_t packed;

  // The turns from the root, lowest bit first, below a closing one.
  uint32_t path() const { return packed & lowBits(kPathBits); }

  // A walk that ends at position p maps to row endRow - distance + p.
  uint32_t distance() const { return packed >> kPathBits; }
};

static_assert(sizeof(MatrixHeader) == 64 && sizeof(Block) == 64);
static_assert(sizeof(SymbolRecord) == 16 && sizeof(Entry) == 4);

// Where the parts of a superblock lie. Small, because every step of a search reads one.
class MatrixView {
 public:
  MatrixView() = default;
  MatrixView(const uint8_t* base, const MatrixHeader& header, unsigned alphabetSize)
      : base_(base),
        records_(static_cast<uint16_t>(sizeof header + header.blocks * sizeof(Block))),
        entries_(static_cast<uint16_t>(records_ + alphabetSize * sizeof(SymbolRecord))),
        leaves_(static_cast<uint32_t>(entries_ + header.entries * sizeof(Entry))),
        // One entry past the last stays readable.
        bits_(static_cast<uint32_t>(roundUp(leaves_ + header.entries + sizeof(Entry), kCacheLine))),
        blockShift_(static_cast<uint8_t>(header.blockShift)),
        blockCount_(static_cast<uint8_t>(header.blocks)) {}

  const Block* blocks() const { return reinterpret_cast<const Block*>(base_ + sizeof(MatrixHeader)); }
  const SymbolRecord* records() const { return reinterpret_cast<const SymbolRecord*>(base_ + records_); }
  const Entry* entries() const { return reinterpret_cast<const Entry*>(base_ + entries_); }
  const uint8_t* leaves() const { return base_ + leaves_; }
  const uint8_t* bits() const { return base_ + bits_; }
  size_t bitsOffset() const { return bits_; }
  unsigned blockShift() const { return blockShift_; }
  unsigned blockCount() const { return blockCount_; }

  BLOCKFM_INLINE Symbol symbolAt(const Block& block, unsigned leaf) const {
    return leaf == block.boundaryLeaf() ? kBoundary : symbolOf(leaves()[block.firstLeaf + leaf]);
  }

 private:
  const uint8_t* base_;
  uint16_t records_;
  uint16_t entries_;
  uint32_t leaves_;
  uint32_t bits_;
  uint8_t blockShift_;
  uint8_t blockCount_;
};

}  // namespace blockfm
