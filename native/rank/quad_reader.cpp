#include "rank/quad_reader.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "rank/symbol_runs.h"

namespace blockfm {
namespace {

// The head lies `offset` bytes into the parcel.
bool isSound(const Head& head, size_t offset, uint32_t lastPlace, const QuadHeader& header,
             const QuadLayout& layout) {
  const uint32_t links = 4U * head.nodes;
  const size_t overflowEnd = offset + sizeof(Link) * (head.overflow + links) +
                             (std::max(links, Head::kLeafBytes) - Head::kLeafBytes);
  if (head.nodes == 0 || head.nodes > Head::kMaxNodes || overflowEnd > layout.bits) return false;
  const bool rootFits = head.root() == Head::kSingle ? head.nodes == 1
                        : head.root() == Head::kBinary
                            ? head.bitsStart(header.blockShift) + lastPlace <= header.bits
                            : head.root() == Head::kQuad && head.digitsStart() + lastPlace <= header.digits;
  if (!rootFits || head.digitsStart() > header.digits) return false;
  for (uint32_t number = 0; number < links; ++number) {
    const Link link = head.link(number);
    if (link.kind() == Link::kInner && (link.node() <= number / 4 || link.node() >= head.nodes)) return false;
  }
  return std::all_of(head.leafBytes.begin() + std::min(links, Head::kLeafBytes), head.leafBytes.end(),
                     [&](uint8_t byte) { return byte == head.filler; });
}

// Of up to 2^15 digits. The sums are narrow, so that a compiler can take many at a time.
std::array<uint32_t, 4> countDigits(ByteView digits) {
  uint16_t odd = 0;
  uint16_t high = 0;
  uint16_t threes = 0;
  for (const uint8_t digit : digits) {
    odd += digit & 1;
    high += digit >> 1;
    threes += digit & digit >> 1;
  }
  return {static_cast<uint32_t>(digits.size() - odd - high + threes), static_cast<uint32_t>(odd - threes),
          static_cast<uint32_t>(high - threes), threes};
}

class BlockDecoder {
 public:
  BlockDecoder(const QuadView& view, const Head& head) : view_(view), head_(head) {}

  // Decodes the node's children, and takes each symbol from the one that its digit names.
  template <class Units>
  bool decode(uint32_t node, uint32_t start, std::span<Symbol> out, unsigned depth) const {
    constexpr bool kIsQuad = Units::kArity == 4;
    const uint8_t* units = kIsQuad ? view_.digits() : view_.bits();
    const uint64_t end = uint64_t{start} + out.size();
    if (end > (kIsQuad ? view_.digitCount : view_.header().bits) || depth > kMaxCodeLength / 2) return false;
    Bytes digits(out.size());
    unpackUnits<Units>(units, start, digits);

    // A leaf's child is one group of its symbol, whose cursor stays put.
    const std::array<uint32_t, 4> rows = countDigits(digits);
    std::array<std::vector<Symbol>, Units::kArity> children;
    std::array<const Symbol*, Units::kArity> firsts;
    std::array<uint64_t, Units::kArity> strides{};
    for (uint32_t digit = 0; digit < Units::kArity; ++digit) {
      std::vector<Symbol>& child = children[digit];
      const Link link = head_.link(4 * node + digit);
      if (link.kind() == Link::kInner) {
        child.resize(rows[digit]);
        strides[digit] = uint64_t{1} << 16 * digit;
        const uint32_t childStart = link.childPosition(Units::rank(units, start, digit));
        if (!decode<DigitLines>(link.node(), childStart, child, depth + 1)) return false;
      } else {
        child.assign(kGroup, head_.symbolAt(4 * node + digit));
      }
      firsts[digit] = child.data();
    }
    // The four cursors share a word, so that none waits in memory for its own last value.
    uint64_t cursors = 0;
    const uint8_t* const from = digits.data();
    Symbol* const to = out.data();
    forEachInGroups(from, out.size(), [&](size_t i, size_t length) BLOCKFM_INLINE_LAMBDA {
      const size_t digit = from[i];
      std::memcpy(to + i, firsts[digit] + static_cast<uint16_t>(cursors >> 16 * digit),
                  length * sizeof(Symbol));
      cursors += length * strides[digit];
    });
    return true;
  }

 private:
  const QuadView& view_;
  const Head& head_;
};

}  // namespace

QuadView parseQuadSuperblock(const Section& section, size_t parcel, ByteView bytes, const Alphabet& alphabet,
                             uint32_t lastPlace) {
  const auto& header = *reinterpret_cast<const QuadHeader*>(bytes.data());
  section.expect(header.slots == alphabet.size() && header.blockShift <= kMaxBlockShift &&
                     header.blocks <= kMaxBlocks && header.blocks == (lastPlace >> header.blockShift) + 1 &&
                     header.overflowBytes < 1U << 18 && header.bits <= kLeafOrigin &&
                     header.digits <= kMaxQuadDigits,
                 parcel);
  const QuadLayout layout(header);
  section.expect(layout.end <= bytes.size(), parcel);
  const QuadView view{QuadView::lowHalfOf(&bytes[layout.bits]), QuadView::lowHalfOf(&bytes[layout.digits]),
                      header.digits, header.blockShift, bytes.data()};
  for (uint32_t block = 0; block < header.blocks; ++block) {
    const uint32_t lastInBlock =
        std::min(lastPlace - (block << header.blockShift), (1U << header.blockShift) - 1);
    section.expect(
        isSound(view.heads()[block], layout.heads + block * sizeof(Head), lastInBlock, header, layout),
        parcel);
  }
  for (size_t mask = 0; mask < header.occurringBefore(alphabet.size()); ++mask) {
    const auto blocks = load<uint64_t>(view.masks() + mask * sizeof(uint64_t));
    section.expect(static_cast<uint32_t>(std::bit_width(blocks)) <= header.blocks, parcel);
  }
  return view;
}

bool decodeBlock(const QuadView& view, const Head& head, std::span<Symbol> out) {
  if (head.root() == Head::kSingle) {
    std::fill(out.begin(), out.end(), head.symbolAt(0));
    return true;
  }
  const BlockDecoder decoder(view, head);
  return head.root() == Head::kQuad ? decoder.decode<DigitLines>(0, head.digitsStart(), out, 0)
                                    : decoder.decode<BitRuns>(0, head.bitsStart(view.blockShift), out, 0);
}

}  // namespace blockfm
