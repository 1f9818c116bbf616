#pragma once

#include <array>
#include <bit>
#include <optional>

#include "store/bytes.h"

namespace blockfm {

struct Character {
  uint32_t codePoint;
  uint32_t size;
};

inline Bytes encodeUtf8(uint32_t codePoint) {
  if (codePoint < 0x80) return {static_cast<uint8_t>(codePoint)};
  const unsigned size = codePoint < 0x800 ? 2 : codePoint < 0x10000 ? 3 : 4;
  Bytes bytes(size);
  for (unsigned i = size; i-- > 1; codePoint >>= 6) bytes[i] = 0x80 | (codePoint & 0x3f);
  bytes[0] = static_cast<uint8_t>(0xff00 >> size | codePoint);
  return bytes;
}

// Nothing unless the bytes start with the shortest form of a character beyond ASCII.
inline std::optional<Character> decodeUtf8(ByteView bytes) {
  constexpr std::array<uint32_t, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
  const auto size = static_cast<uint32_t>(std::countl_one(bytes[0]));
  if (size < 2 || size > 4 || size > bytes.size()) return {};
  uint32_t codePoint = bytes[0] & 0x7f >> size;
  for (const uint8_t byte : bytes.subspan(1, size - 1)) {
    if (byte >> 6 != 2) return {};
    codePoint = codePoint << 6 | (byte & 0x3f);
  }
  if (codePoint < kLeast[size]) return {};
  return Character{codePoint, size};
}

}  // namespace blockfm
