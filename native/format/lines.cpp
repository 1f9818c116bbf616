#include "format/lines.h"

#include <algorithm>
#include <bit>

#include "platform/error.h"

namespace blockfm {
namespace {

constexpr uint64_t kPerParcel = uint64_t{1} << Lines::kParcelShift;
constexpr uint64_t kTotalsPerMark = 256;
// A mark is a place among the high bits, in 16 bits.
constexpr uint64_t kLargestParcel = (1 << 16) / 8;
constexpr unsigned kScanBits = 56;

struct Head {
  uint64_t before;
  uint32_t within;
  uint16_t shift;
  uint16_t lowWidth;
};

// Where the parts of a parcel lie. There is a total for the start of each stretch, and one for the end.
struct Layout {
  Layout(const Head& head, uint64_t positions)
      : totals(head.within == 0 ? 0 : ceilDivide(positions, uint64_t{1} << head.shift) + 1),
        lows(8 * (sizeof head + sizeof(uint16_t) * ceilDivide(totals, kTotalsPerMark))),
        highs(lows + totals * head.lowWidth),
        end(highs + totals + (head.within >> head.lowWidth)) {}

  uint64_t bytes() const { return roundUp(ceilDivide(end, 8) + sizeof(uint64_t), kCacheLine); }

  uint64_t totals;
  // In bits.
  uint64_t lows;
  uint64_t highs;
  uint64_t end;
};

std::vector<uint32_t> finestTotals(ByteView text) {
  constexpr size_t kStretch = size_t{1} << Lines::kFinestShift;
  std::vector<uint32_t> totals{0};
  size_t at = 0;
  for (; at + kStretch <= text.size(); at += kStretch) {
    // A byte for the sum and a fixed length let the compiler use vectors.
    uint8_t newlines = 0;
    for (size_t i = 0; i < kStretch; ++i) newlines += text[at + i] == '\n' ? 1 : 0;
    totals.push_back(totals.back() + newlines);
  }
  const ByteView rest = text.subspan(at);
  totals.push_back(totals.back() + static_cast<uint32_t>(std::count(rest.begin(), rest.end(), '\n')));
  return totals;
}

void setBits(Bytes& out, uint64_t position, uint64_t value) {
  uint8_t* word = &out[position / 8];
  store(word, load<uint64_t>(word) | value << (position % 8));
}

// The place of the one that has `skip` ones between `from` and itself, or else `end` or more.
uint64_t findOne(const uint8_t* bits, uint64_t from, uint64_t end, uint64_t skip) {
  for (; from < end; from += kScanBits) {
    uint64_t word = loadBits(bits, from, kScanBits);
    const uint64_t ones = popcount(word);
    if (skip < ones) {
      for (; skip > 0; --skip) word &= word - 1;
      return from + std::countr_zero(word);
    }
    skip -= ones;
  }
  return end;
}

}  // namespace

Bytes Lines::pack(ByteView text, uint64_t newlinesBefore, unsigned finestShift, uint64_t mostBytes) {
  require(!text.empty() && text.size() <= kPerParcel, "the text must be that of one parcel");
  const std::vector<uint32_t> totals = finestTotals(text);
  Head head{newlinesBefore, totals.back(), 0, 0};
  for (head.shift = std::clamp(finestShift, kFinestShift, kParcelShift);; ++head.shift) {
    const uint64_t mean = head.within / ceilDivide(text.size(), uint64_t{1} << head.shift);
    head.lowWidth = std::bit_width(mean / 2);
    const bool fits = Layout(head, text.size()).bytes() <= std::min(mostBytes, kLargestParcel);
    if (fits || head.shift == kParcelShift) break;
  }

  const Layout layout(head, text.size());
  Bytes out(layout.bytes());
  store(out.data(), head);
  for (uint64_t i = 0; i < layout.totals; ++i) {
    const uint64_t total = totals[std::min<uint64_t>(i << (head.shift - kFinestShift), totals.size() - 1)];
    const uint64_t one = (total >> head.lowWidth) + i;
    if (i % kTotalsPerMark == 0)
      store(&out[sizeof head + sizeof(uint16_t) * (i / kTotalsPerMark)], static_cast<uint16_t>(one));
    setBits(out, layout.lows + i * head.lowWidth, total & lowBits(head.lowWidth));
    setBits(out, layout.highs + one, 1);
  }
  return out;
}

Lines::Lines(const IndexFile& file)
    : rows_(file.rows()),
      parcels_(file.section(SectionId::kLines),
               file.section(SectionId::kLines).size() == 0 ? 0 : ceilDivide(rows_, kPerParcel),
               [rows = rows_](const Section& section, size_t parcel, ByteView bytes) {
                 const View view{bytes.data(), std::min(kPerParcel, rows - parcel * kPerParcel)};
                 const auto head = load<Head>(bytes.data());
                 section.expect(head.before <= parcel * kPerParcel && head.within <= view.positions &&
                                    head.shift >= kFinestShift && head.shift <= kParcelShift &&
                                    head.lowWidth <= kParcelShift &&
                                    Layout(head, view.positions).bytes() <= bytes.size(),
                                parcel);
                 return view;
               }) {}

LineStretch Lines::at(uint64_t position) const {
  require(present() && position < rows_, "the position must have a count of newlines");
  const uint64_t parcel = position >> kParcelShift;
  const View& view = parcels_[parcel];
  const auto head = load<Head>(view.bytes);
  const uint64_t begin = position >> head.shift << head.shift;
  const uint64_t end = std::min(begin + (uint64_t{1} << head.shift), rows_ - 1);
  if (head.within == 0) return {begin, end, head.before, 0};

  const Layout layout(head, view.positions);
  const uint64_t stretch = position % kPerParcel >> head.shift;
  const auto mark = load<uint16_t>(view.bytes + sizeof head + sizeof(uint16_t) * (stretch / kTotalsPerMark));
  const uint64_t one = findOne(view.bytes, layout.highs + mark, layout.end, stretch % kTotalsPerMark);
  const uint64_t nextOne = findOne(view.bytes, one + 1, layout.end, 0);
  const auto total = [&](uint64_t i, uint64_t place) {
    return (place - layout.highs - i) << head.lowWidth |
           loadBits(view.bytes, layout.lows + i * head.lowWidth, head.lowWidth);
  };
  const uint64_t before = total(stretch, one);
  const uint64_t after = total(stretch + 1, nextOne);
  parcels_.section().expect(
      nextOne < layout.end && before <= after && after <= head.within && after - before <= end - begin,
      parcel);
  return {begin, end, head.before + before, after - before};
}

}  // namespace blockfm
