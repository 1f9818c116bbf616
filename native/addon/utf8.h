#pragma once

#include <cstdint>
#include <span>

namespace blockfm {

// Writes up to three bytes for each unit and returns the end. A lone surrogate becomes U+FFFD.
inline uint8_t* encodeUtf8(std::span<const char16_t> units, uint8_t* out) {
  const auto put = [&](uint32_t byte) { *out++ = static_cast<uint8_t>(byte); };
  for (size_t i = 0; i < units.size(); ++i) {
    uint32_t point = units[i];
    if (point < 0x80) {
      put(point);
      continue;
    }
    if (point >> 10 == 0xd800 >> 10 && i + 1 < units.size() && units[i + 1] >> 10 == 0xdc00 >> 10) {
      point = 0x10000 + ((point & 0x3ff) << 10 | (units[++i] & 0x3ff));
    } else if (point >> 11 == 0xd800 >> 11) {
      point = 0xfffd;
    }
    if (point < 0x800) {
      put(0xc0 | point >> 6);
    } else if (point < 0x10000) {
      put(0xe0 | point >> 12);
      put(0x80 | (point >> 6 & 0x3f));
    } else {
      put(0xf0 | point >> 18);
      put(0x80 | (point >> 12 & 0x3f));
      put(0x80 | (point >> 6 & 0x3f));
    }
    put(0x80 | (point & 0x3f));
  }
  return out;
}

// Copies the units' low bytes, in a loop that vectorizes. True if that is their UTF-8.
inline bool copyAscii(std::span<const char16_t> units, uint8_t* __restrict out) {
  char16_t seen = 0;
  for (size_t i = 0; i < units.size(); ++i) {
    seen |= units[i];
    out[i] = static_cast<uint8_t>(units[i]);
  }
  return seen < 0x80;
}

// Encodes strings that lie end to end, and turns their offsets from units into bytes.
inline void encodeStrings(std::span<const char16_t> units, std::span<uint32_t> offsets, uint8_t* out) {
  if (copyAscii(units, out)) return;
  uint8_t* end = out;
  uint32_t begin = 0;
  for (uint32_t& offset : offsets) {
    const std::span<const char16_t> string = units.subspan(begin, offset - begin);
    end = copyAscii(string, end) ? end + string.size() : encodeUtf8(string, end);
    begin = offset;
    offset = static_cast<uint32_t>(end - out);
  }
}

}  // namespace blockfm
