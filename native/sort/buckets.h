#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "platform/control.h"
#include "platform/pages.h"

namespace blockfm {

// A cursor into the suffix array for each symbol. Large alphabets arise in the recursion, and borrow
// the spare part of the array; if it has no room for the counts too, they are counted again each time.
template <class Symbol>
class Buckets {
 public:
  Buckets(std::span<const Symbol> text, int32_t alphabet, std::span<int32_t> spare, ProgressMeter meter)
      : text_(text), alphabet_(alphabet), meter_(meter.part(0)) {
    const size_t size = alphabet;
    if (spare.size() < (alphabet <= kSmallAlphabet ? 2 * size : size)) {
      own_ = PageArray<int32_t>(alphabet <= kSmallAlphabet ? 2 * size : size);
      spare = {own_.data(), own_.size()};
    }
    cursors_ = spare.data();
    if (spare.size() >= 2 * size) {
      counts_ = cursors_ + size;
      count(counts_);
    }
  }

  int32_t* heads() { return accumulate(false); }
  int32_t* tails() { return accumulate(true); }

 private:
  static constexpr int32_t kSmallAlphabet = 1 << 16;

  void count(int32_t* counts) const {
    std::fill_n(counts, alphabet_, 0);
    meter_.forward(std::ssize(text_), [&](int64_t begin, int64_t end) {
      for (int64_t i = begin; i < end; ++i) ++counts[text_[i]];
    });
  }

  int32_t* accumulate(bool inclusive) {
    if (counts_ == nullptr) count(cursors_);
    const int32_t* counts = counts_ == nullptr ? cursors_ : counts_;
    int32_t sum = 0;
    for (int32_t symbol = 0, symbols = alphabet_; symbol < symbols; ++symbol) {
      const int32_t before = sum;
      sum += counts[symbol];
      cursors_[symbol] = inclusive ? sum : before;
    }
    return cursors_;
  }

  std::span<const Symbol> text_;
  int32_t alphabet_;
  ProgressMeter meter_;
  PageArray<int32_t> own_;
  int32_t* cursors_ = nullptr;
  int32_t* counts_ = nullptr;
};

}  // namespace blockfm
