#pragma once

#include <array>
#include <bit>
#include <cstddef>

#include "rank/alphabet.h"
#include "store/bytes.h"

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

  static SymbolSet of(const Alphabet& alphabet) {
    SymbolSet set;
    set.words_ = alphabet.present();
    return set;
  }

  // From 32 bytes with a bit for each byte value, lowest first.
  static SymbolSet ofBitmap(const uint8_t* bitmap) {
    SymbolSet set;
    for (size_t i = 0; i < 4; ++i) {
      const auto word = load<uint64_t>(bitmap + 8 * i);
      set.words_[i] |= word << 1;
      set.words_[i + 1] = word >> 63;
    }
    return set;
  }

  void add(unsigned symbol) { words_[symbol / 64] |= uint64_t{1} << symbol % 64; }
  void addIf(bool condition, unsigned symbol) { words_[symbol / 64] |= uint64_t{condition} << symbol % 64; }
  bool has(unsigned symbol) const { return (words_[symbol / 64] >> symbol % 64 & 1) != 0; }

  unsigned size() const {
    unsigned count = 0;
    for (const uint64_t word : words_) count += popcount(word);
    return count;
  }

  SymbolSet& operator|=(const SymbolSet& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] |= other.words_[i];
    return *this;
  }

  SymbolSet& operator&=(const SymbolSet& other) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] &= other.words_[i];
    return *this;
  }

  // In ascending order.
  template <class Visit>
  void forEach(Visit visit) const {
    for (size_t i = 0; i < words_.size(); ++i) {
      for (uint64_t word = words_[i]; word != 0; word &= word - 1)
        visit(static_cast<Symbol>(64 * i + std::countr_zero(word)));
    }
  }

 private:
  std::array<uint64_t, 5> words_{};
};

}  // namespace blockfm
