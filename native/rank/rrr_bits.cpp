#include "rank/rrr_bits.h"

#include <algorithm>

namespace blockfm {
namespace {

constexpr uint32_t kGroupBits = RrrBits::kGroupWords * RrrBits::kWordBits;

uint64_t groupsFor(uint64_t count) { return count / kGroupBits + 1; }

}  // namespace

BitSizes RrrBits::encode(const BitString& source, uint64_t begin, uint64_t end, Bytes& out) {
  const RrrTables& tables = RrrTables::instance();
  const uint64_t groups = groupsFor(end - begin);
  BitString headers;
  BitString offsets;
  uint64_t ones = 0;
  for (uint64_t at = begin; at <= end;) {
    const uint64_t counters = (groups * kGroupBytes * 8 + offsets.size()) | (ones & 0xffff) << 24;
    for (uint32_t place = 0; place < kGroupWords; ++place, at += kWordBits) {
      const auto width = static_cast<unsigned>(std::min<uint64_t>(kWordBits, end - std::min(at, end)));
      const uint64_t word = source.read(at, width);
      const unsigned wordOnes = popcount(word);
      headers.append(wordOnes, 6);
      offsets.append(tables.offsetOf(word), tables.offsetWidth(wordOnes));
      ones += wordOnes;
    }
    headers.append(counters, 40);
  }
  const size_t start = out.size();
  headers.appendTo(out);
  out.resize(start + groups * kGroupBytes);
  offsets.appendTo(out);
  const uint64_t counterBytes = groups * (kGroupBytes - kClassBytes);
  return {out.size() - start - counterBytes, counterBytes};
}

bool RrrBits::isSound(ByteView bytes, uint32_t count) {
  const uint64_t groups = groupsFor(count);
  if (groups * kGroupBytes > bytes.size()) return false;
  for (uint32_t group = 1; group <= groups; ++group) {
    Cursor last = seek(bytes.data(), group * kGroupBits - 1);
    resolve(bytes.data(), last);
    // An offset is read as nine bytes; an empty one is not read.
    const uint32_t end = last.offsetStart + RrrTables::instance().offsetWidth(last.ones);
    if (ceilDivide(end, 8) + 8 > bytes.size()) return false;
  }
  return true;
}

uint32_t RrrBits::decode(const uint8_t* bits, uint32_t begin, uint32_t end, BitString& out) {
  for (uint32_t at = begin - begin % kWordBits; at < end; at += kWordBits) {
    Cursor cursor = seek(bits, at);
    resolve(bits, cursor);
    uint64_t word = 0;
    for (; cursor.bit < kWordBits; cursor.bit += 16)
      word |= uint64_t{pieceAt(bits, cursor).bits} << cursor.bit;
    out.append(word & lowBits(kWordBits), kWordBits);
  }
  return begin % kWordBits;
}

}  // namespace blockfm
