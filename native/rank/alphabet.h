#pragma once

#include <array>
#include <cstdint>

namespace blockfm {

// Symbol 0 separates documents and ends the text. Byte b is symbol b + 1.
using Symbol = uint16_t;
constexpr Symbol kBoundary = 0;
constexpr unsigned kSymbols = 257;

constexpr Symbol symbolOf(uint8_t byte) { return byte + 1; }
constexpr uint8_t byteOf(Symbol symbol) { return static_cast<uint8_t>(symbol - 1); }

using SymbolCounts = std::array<uint64_t, kSymbols>;

// The symbols of one BWT, and where the rows of each begin.
class Alphabet {
 public:
  static constexpr uint16_t kAbsent = 0xffff;

  explicit Alphabet(const SymbolCounts& counts) : counts_(counts) {
    for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
      slots_[symbol] = counts[symbol] > 0 ? size_++ : kAbsent;
      if (counts[symbol] > 0) present_[symbol / 64] |= uint64_t{1} << symbol % 64;
      firstRows_[symbol] = rows_;
      rows_ += counts[symbol];
    }
  }

  const SymbolCounts& counts() const { return counts_; }
  const SymbolCounts& firstRows() const { return firstRows_; }
  uint64_t rows() const { return rows_; }
  unsigned size() const { return size_; }

  // A bit for each symbol that occurs.
  const std::array<uint64_t, 5>& present() const { return present_; }

  // The place of a symbol among those that occur, or kAbsent.
  unsigned slot(unsigned symbol) const { return slots_[symbol]; }
  uint64_t firstRow(unsigned symbol) const { return firstRows_[symbol]; }

  // The symbol in the first column.
  Symbol symbolAt(uint64_t row) const {
    Symbol symbol = 0;
    while (symbol + 1U < kSymbols && firstRows_[symbol + 1] <= row) ++symbol;
    return symbol;
  }

 private:
  std::array<uint16_t, kSymbols> slots_{};
  std::array<uint64_t, 5> present_{};
  uint16_t size_ = 0;
  uint64_t rows_ = 0;
  SymbolCounts firstRows_{};
  SymbolCounts counts_;
};

}  // namespace blockfm
