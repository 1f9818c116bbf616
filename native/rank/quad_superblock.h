// A superblock whose trees have four branches at each node, so that a walk reads half as many cache lines
// as in a binary tree. Where one symbol dominates a block, two bits for each row would be too many, and its
// root alone is binary. A block of four symbols, as in DNA, is just one flat string of digits.
//
//   header      64 bytes
//   end rows    5 bytes for each symbol of the index: the row that the superblock's end maps to
//   heads       64 bytes for each block: its first two nodes, and the bytes at the leaves of its first six
//   masks       8 bytes for each symbol that occurs here: the blocks that have it
//   overflow    for each block, the nodes and then the leaves' bytes that its head has no room for
//   bits        the binary roots, end to end          (digit_lines.h)
//   digits      all other nodes, block by block       (digit_lines.h)
//
// A node is four links. Each turns a rank in the whole string into the next position, or at a leaf into a
// row, so a walk needs nothing else of its node and no notion of depth. Nodes are numbered breadth first
// with the commonest leaves in front. Thus most steps read one head, one end row and one or two lines of
// bits or digits.
#pragma once

#include <array>
#include <cstddef>

#include "rank/digit_lines.h"
#include "rank/superblock.h"

namespace blockfm {

constexpr unsigned kMaxQuadSuperblockShift = 18;

// A leaf gives its row as a distance from this far before the symbol's end row.
constexpr uint32_t kLeafOrigin = 1U << kMaxQuadSuperblockShift;

constexpr uint32_t kMaxQuadDigits = kMaxCodeLength / 2 << kMaxQuadSuperblockShift;
constexpr size_t kEndRowBytes = 5;

struct QuadHeader {
  uint32_t blockShift;
  uint32_t blocks;
  uint32_t overflowBytes;
  uint32_t bits;
  uint32_t digits;
  uint32_t slots;                     // the size of the index's alphabet
  std::array<uint64_t, 5> occurring;  // a bit for each slot of the alphabet

  bool has(unsigned slot) const { return (occurring[slot / 64] >> slot % 64 & 1) != 0; }

  unsigned occurringBefore(unsigned slot) const {
    unsigned count = popcount(occurring[slot / 64] & lowBits(slot % 64));
    for (unsigned word = 0; word < slot / 64; ++word) count += popcount(occurring[word]);
    return count;
  }
};

// A walk that takes this link with rank r arrives at target + (r - the rank at the node's start). Ranks are
// known modulo 2^16 and nodes have up to 2^15 places, so the sum is exact in 16 bits once the target's
// multiples of 2^15 are kept apart.
//
//   bits     0-15                          16-29                                      30-31
//   leaf     target % 2^15 - start rank    target / 2^15 (3 bits), path (11 bits)     kind
//   inner    the same                      target / 2^15 (6 bits), node (8 bits)      kind
struct Link {
  enum Kind : uint32_t { kUnused, kByte, kBoundaryLeaf, kInner };

  static constexpr unsigned kKindShift = 30;
  static constexpr unsigned kPathShift = 19;
  static constexpr unsigned kNodeShift = 22;
  static constexpr uint32_t kLeafTarget = 7 << 15;  // these two are masks of the link shifted by one
  static constexpr uint32_t kInnerTarget = 63 << 15;

  uint32_t packed;

  static Link to(Kind kind, uint32_t target, uint32_t startRank, uint32_t pathOrNode) {
    return {((target % 0x8000 - startRank) & 0xffff) | target / 0x8000 << 16 |
            pathOrNode << (kind == kInner ? kNodeShift : kPathShift) | kind << kKindShift};
  }

  Kind kind() const { return static_cast<Kind>(packed >> kKindShift); }
  uint32_t node() const { return packed >> kNodeShift & 0xff; }

  // The digits from the root to this leaf, lowest first. A binary root takes one bit.
  uint32_t path() const { return packed >> kPathShift & lowBits(kMaxCodeLength); }

  uint32_t childPosition(uint32_t rank) const {
    return (packed >> 1 & kInnerTarget) + ((packed + rank) & 0xffff);
  }
  uint32_t leastLeafRow() const { return packed >> 1 & kLeafTarget; }
  uint32_t leafRow(uint32_t rank) const { return leastLeafRow() + ((packed + rank) & 0xffff); }
};

// Link 4n + d is the branch for digit d of node n.
struct Head {
  static constexpr uint32_t kLinks = 8;
  static constexpr uint32_t kLeafBytes = 24;
  static constexpr uint32_t kLinksAt = 8;  // in words of four bytes
  static constexpr uint32_t kMaxNodes = 87;

  // A block of one symbol has no string: its rank is the position itself.
  enum Root : uint32_t { kSingle = 0, kBinary = 1U << 30, kQuad = 1U << 31 };
  static constexpr uint32_t kDigitsStartMask = (1U << 21) - 1;
  static constexpr unsigned kBinaryRootsShift = 21;

  // The filler stands for any link that is no byte's leaf. It is the block's rarest byte, or one that it
  // lacks.
  uint8_t filler;
  std::array<uint8_t, kLeafBytes> leafBytes;
  uint8_t nodes;
  uint16_t overflow;       // words from the head to where link 0 would be in the overflow
  uint32_t rootAndStarts;  // the block's first digit (21 bits), the binary roots before it (6 bits), Root
  std::array<Link, kLinks> links;

  uint32_t root() const { return rootAndStarts & (kBinary | kQuad); }
  uint32_t digitsStart() const { return rootAndStarts & kDigitsStartMask; }
  uint32_t bitsStart(unsigned blockShift) const {
    return (rootAndStarts >> kBinaryRootsShift & (kMaxBlocks - 1)) << blockShift;
  }

  // A flat block is a quad root and no more. In place of a second node it has, for each link, its target
  // modulo 2^15 and its number of rows, in 16 bits each. From those a search can guess where it will arrive.
  bool isFlat() const { return nodes == 1 && root() == kQuad; }
  uint32_t guessLeafRow(uint32_t link, uint32_t position, unsigned blockShift) const {
    const uint32_t hint = links[4 + link].packed;
    return links[link].leastLeafRow() + (hint & 0xffff) + (position * (hint >> 16) >> blockShift);
  }

  const uint8_t* address() const { return reinterpret_cast<const uint8_t*>(this); }

  const uint8_t* linkAddress(uint32_t link) const {
    const uint32_t inHead = 0U - static_cast<uint32_t>(link < kLinks);
    return address() + sizeof(Link) * (link + (overflow ^ ((overflow ^ kLinksAt) & inHead)));
  }
  Link link(uint32_t number) const { return load<Link>(linkAddress(number)); }

  // The bytes of the links from kLeafBytes on.
  const uint8_t* moreLeafBytes() const { return address() + sizeof(Link) * (overflow + 4U * nodes); }

  // The link must be a leaf's.
  Symbol symbolAt(uint32_t number) const {
    if (link(number).kind() == Link::kBoundaryLeaf) return kBoundary;
    return symbolOf(number < kLeafBytes ? leafBytes[number] : moreLeafBytes()[number - kLeafBytes]);
  }
};

static_assert(sizeof(QuadHeader) == kCacheLine && sizeof(Head) == kCacheLine);

// Where the parts of a superblock lie. Every step of a search reads one, and the vector kernels read the
// first 16 bytes as four words.
struct QuadView {
  uint32_t bitsAddress;  // the low halves of these two addresses
  uint32_t digitsAddress;
  uint32_t digitCount;
  uint32_t blockShift;
  const uint8_t* base;

  const QuadHeader& header() const { return *reinterpret_cast<const QuadHeader*>(base); }
  const Head* heads() const { return reinterpret_cast<const Head*>(base + headsOffset(header().slots)); }
  const uint8_t* masks() const { return heads()[0].address() + sizeof(Head) * header().blocks; }
  const uint8_t* bits() const { return base + (bitsAddress - lowHalfOf(base)); }
  const uint8_t* digits() const { return base + (digitsAddress - lowHalfOf(base)); }

  static uint32_t lowHalfOf(const uint8_t* address) {
    return static_cast<uint32_t>(reinterpret_cast<uintptr_t>(address));
  }

  // These two count from `base`, and are the same in every superblock of an index.
  static size_t headsOffset(unsigned slots) { return roundUp(endRowOffset(slots), kCacheLine); }
  static size_t endRowOffset(unsigned slot) { return sizeof(QuadHeader) + kEndRowBytes * slot; }

  // The symbol must occur in the superblock.
  const uint8_t* maskAddress(unsigned slot) const {
    return masks() + sizeof(uint64_t) * header().occurringBefore(slot);
  }

  // A mask of the blocks that have the symbol, from this one on.
  uint64_t blocksFrom(const Head& head, unsigned slot) const {
    return header().has(slot)
               ? load<uint64_t>(maskAddress(slot)) & ~lowBits(static_cast<unsigned>(&head - heads()))
               : 0;
  }

  // What Link::leafRow is added to. It may wrap below zero.
  static uint64_t originAt(const uint8_t* endRow) {
    return (load<uint64_t>(endRow) & lowBits(8 * kEndRowBytes)) - kLeafOrigin;
  }
};

// The offsets that follow from a header, in bytes.
struct QuadLayout {
  explicit QuadLayout(const QuadHeader& header)
      : heads(QuadView::headsOffset(header.slots)),
        masks(heads + sizeof(Head) * header.blocks),
        overflow(roundUp(masks + sizeof(uint64_t) * header.occurringBefore(header.slots), 4 * sizeof(Link))),
        bits(roundUp(overflow + header.overflowBytes, kCacheLine)),
        digits(roundUp(bits + (size_t{unitsFor<BitRuns>(header.bits)} << BitRuns::kByteShift), kCacheLine)),
        end(digits + (size_t{unitsFor<DigitLines>(header.digits)} << DigitLines::kByteShift)) {}

  size_t heads;
  size_t masks;
  size_t overflow;
  size_t bits;
  size_t digits;
  size_t end;
};

}  // namespace blockfm
