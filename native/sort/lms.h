// A suffix is of type S if it is smaller than the next one, and of type L otherwise. An LMS position is
// an S that follows an L, and an LMS substring runs from one of them to the next, both included.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "sort/marks.h"

namespace blockfm {

// A bit for each of the 64 suffixes from `start` on, set if it is of type S. `nextIsS` is for the one after.
template <class Symbol>
uint64_t typesOfWord(std::span<const Symbol> text, int64_t start, bool nextIsS) {
  // The compiler does these comparisons in vectors, and a product gathers eight results at a time.
  std::array<uint8_t, 64> order{};
  const Symbol* symbols = text.data() + start;
  const auto compare = [&](int64_t count) BLOCKFM_INLINE_LAMBDA {
    for (int64_t i = 0; i < count; ++i) {
      order[i] = static_cast<uint8_t>((symbols[i] < symbols[i + 1]) + 2 * (symbols[i] == symbols[i + 1]));
    }
  };
  if (start + 64 < std::ssize(text)) {
    compare(64);
  } else {
    compare(std::ssize(text) - 1 - start);
  }
  const auto lowBitsOf = [](uint64_t bytes) {
    return (bytes & 0x0101010101010101) * 0x0102040810204080 >> 56;
  };
  uint64_t isS = 0;
  uint64_t likeNext = 0;
  for (size_t i = 0; i < 64; i += 8) {
    uint64_t bytes = 0;
    std::memcpy(&bytes, &order[i], sizeof bytes);
    isS |= lowBitsOf(bytes) << i;
    likeNext |= lowBitsOf(bytes >> 1) << i;
  }
  // A run of one symbol has the type of its end.
  isS |= likeNext & static_cast<uint64_t>(nextIsS) << 63;
  for (unsigned reach = 1; reach < 64; reach *= 2) {
    isS |= likeNext & isS >> reach;
    likeNext &= likeNext >> reach;
  }
  return isS;
}

template <class Symbol>
Marks findLms(std::span<const Symbol> text, Team& team, ProgressMeter meter) {
  enum class Type : uint8_t { kL, kS, kLikeNext };
  const int64_t length = std::ssize(text);
  Marks lms(length, team);

  // The type at the start of each tile comes first, since a run may span any number of them.
  std::vector<Type> first(lms.tiles() + 1, Type::kL);
  team.run(length, lms.step(), meter.part(0), [&](const Tile& tile) {
    const int64_t end = std::min(tile.end, length - 1);
    int64_t i = tile.begin;
    while (i < end && text[i] == text[i + 1]) ++i;
    if (i == length - 1) return;
    first[tile.index] = i == end ? Type::kLikeNext : text[i] < text[i + 1] ? Type::kS : Type::kL;
  });
  for (int64_t tile = lms.tiles() - 1; tile >= 0; --tile) {
    if (first[tile] == Type::kLikeNext) first[tile] = first[tile + 1];
  }

  team.run(length, lms.step(), meter, [&](const Tile& tile) {
    bool nextIsS = first[tile.index + 1] == Type::kS;
    for (int64_t start = (tile.end - 1) / 64 * 64; start >= tile.begin; start -= 64) {
      const uint64_t isS = typesOfWord(text, start, nextIsS);
      const bool firstCannotBe = start == 0 || text[start - 1] <= text[start];
      lms.wordAt(start) = isS & ~(isS << 1 | static_cast<uint64_t>(firstCannotBe));
      nextIsS = (isS & 1) != 0;
    }
  });
  lms.tally(team, meter);
  return lms;
}

}  // namespace blockfm
