#pragma once

#include <array>
#include <bit>
#include <cstddef>

#include "rank/alphabet.h"

namespace blockfm {

class SymbolSet {
 public:
  static SymbolSet allBytes() {
    SymbolSet set;
    set.words_ = {~uint64_t{1}, ~uint64_t{0}, ~uint64_t{0}, ~uint64_t{0}, 1};
    return set;
  }

  static SymbolSet allSymbols() {
    SymbolSet set = allBytes();
    set.add(kBoundary);
    return set;
  }

  // From 32 bytes with a bit for each byte value, lowest first.
  static SymbolSet ofBitmap(const uint8_t* bitmap) {
    SymbolSet set;
    for (unsigned byte = 0; byte < 256; ++byte) {
      if ((bitmap[byte / 8] >> byte % 8 & 1) != 0) set.add(byte + 1);
    }
    return set;
  }

  void add(unsigned symbol) { words_[symbol / 64] |= uint64_t{1} << symbol % 64; }
  bool has(unsigned symbol) const { return (words_[symbol / 64] >> symbol % 64 & 1) != 0; }

  SymbolSet& operator|=(const SymbolSet& other) {
    for (std::size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
    return *this;
  }

  SymbolSet& operator&=(const SymbolSet& other) {
    for (std::size_t i = 0; i < words_.size(); ++i) words_[i] &= other.words_[i];
    return *this;
  }

  // In ascending order.
  template <class Visit>
  void forEach(Visit visit) const {
    for (std::size_t i = 0; i < words_.size(); ++i) {
      for (uint64_t word = words_[i]; word != 0; word &= word - 1)
        visit(static_cast<Symbol>(64 * i + std::countr_zero(word)));
    }
  }

 private:
  std::array<uint64_t, 5> words_{};
};

}  // namespace blockfm
