#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "platform/compiler.h"

namespace blockfm {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;

constexpr size_t kCacheLine = 64;

constexpr uint64_t ceilDivide(uint64_t value, uint64_t divisor) { return (value + divisor - 1) / divisor; }
constexpr uint64_t roundUp(uint64_t value, uint64_t step) { return ceilDivide(value, step) * step; }

// `count` is below 64.
constexpr uint64_t lowBits(unsigned count) { return (uint64_t{1} << count) - 1; }

template <class T>
BLOCKFM_INLINE T load(const uint8_t* address) {
  T value;
  std::memcpy(&value, address, sizeof value);
  return value;
}

template <class T>
void store(uint8_t* address, T value) {
  std::memcpy(address, &value, sizeof value);
}

// Appends the bytes of a contiguous container.
template <class Container>
void appendAll(Bytes& out, const Container& items) {
  const size_t size = items.size() * sizeof(*items.data());
  if (size == 0) return;
  out.resize(out.size() + size);
  std::memcpy(out.data() + out.size() - size, items.data(), size);
}

inline void padTo(Bytes& out, size_t step) { out.resize(roundUp(out.size(), step)); }

// Reads up to 57 bits. Eight bytes must be readable from the first of them.
BLOCKFM_INLINE uint64_t loadBits(const uint8_t* base, uint64_t position, unsigned width) {
  return load<uint64_t>(base + position / 8) >> (position % 8) & lowBits(width);
}

// A growing string of bits, lowest bit first.
class BitString {
 public:
  // `value` has no bits above `width`, which is at most 64.
  void append(uint64_t value, unsigned width) {
    const size_t word = size_ / 64;
    const unsigned used = size_ % 64;
    if (words_.size() < word + 3) words_.resize(2 * word + 3);
    words_[word] |= value << used;
    words_[word + 1] = value >> 1 >> (63 - used);
    size_ += width;
  }

  void reserve(uint64_t bits) { words_.resize(bits / 64 + 3); }
  uint64_t size() const { return size_; }
  bool operator[](uint64_t position) const { return (words_[position / 64] >> (position % 64) & 1) != 0; }

  // Up to 63 bits. Those past the end read as zero.
  uint64_t read(uint64_t position, unsigned width) const {
    if (position >= size_) return 0;
    const size_t word = position / 64;
    const unsigned skip = position % 64;
    return (words_[word] >> skip | words_[word + 1] << 1 << (63 - skip)) & lowBits(width);
  }

  uint64_t countOnes(uint64_t begin, uint64_t end) const {
    uint64_t ones = 0;
    for (; begin + 63 <= end; begin += 63) ones += popcount(read(begin, 63));
    return ones + popcount(read(begin, static_cast<unsigned>(end - begin)));
  }

  // The bits, and eight spare bytes so that `loadBits` can read the last of them.
  void appendTo(Bytes& out) const {
    appendAll(out, std::span(words_).first(ceilDivide(size_, 64)));
    out.resize(out.size() + sizeof(uint64_t));
  }

 private:
  std::vector<uint64_t> words_;
  uint64_t size_ = 0;
};

}  // namespace blockfm
