// The sampled rows of one superblock, each with its text position divided by the sample rate. Rows are
// listed by their low byte in buckets of 256, which costs about ten bits a sample at the default rate.
#pragma once

#include <span>
#include <vector>

#include "format/index_file.h"

namespace blockfm {

struct Sample {
  uint64_t row;
  uint64_t value;
};

// `samples` are sorted, and lie in the `rows` rows from `firstRow`.
Bytes packSamples(std::span<const Sample> samples, uint64_t firstRow, uint64_t rows, uint64_t largestValue);

class SampleView {
 public:
  static constexpr uint32_t kNotSampled = 0xffffffff;

  // The samples of one bucket.
  struct Bucket {
    uint32_t first;
    uint32_t count;
  };

  static SampleView parse(const Section& section, size_t parcel, ByteView bytes, uint64_t rows);

  // Rows count from the start of the superblock.
  const uint8_t* bucketLine(uint32_t row) const { return buckets_ + size_t{row >> 8} * sizeof(uint16_t); }
  const uint8_t* lowBytes(Bucket bucket) const { return lows_ + bucket.first; }

  Bucket bucketOf(uint32_t row) const {
    const auto group = load<uint32_t>(groups_ + size_t{row >> kGroupShift} * sizeof(uint32_t));
    const auto starts = load<std::array<uint16_t, 2>>(bucketLine(row));
    return {group + static_cast<uint16_t>(starts[0] - group), static_cast<uint16_t>(starts[1] - starts[0])};
  }

  // The number of the row's sample. Sixteen bytes are compared at a time, so one round nearly always does.
  uint32_t find(Bucket bucket, uint32_t row) const {
    constexpr uint64_t kEachByte = 0x0101010101010101;
    const auto zeroBytes = [](uint64_t word) { return (word - kEachByte) & ~word & kEachByte << 7; };
    const uint64_t wanted = (row & 0xff) * kEachByte;
    for (uint32_t done = 0;; done += 16) {
      const uint64_t low = zeroBytes(load<uint64_t>(lowBytes(bucket) + done) ^ wanted);
      const uint64_t high = zeroBytes(load<uint64_t>(lowBytes(bucket) + done + 8) ^ wanted);
      if ((low | high) != 0) {
        const uint32_t at = done + (low != 0 ? std::countr_zero(low) : 64 + std::countr_zero(high)) / 8;
        return at < bucket.count ? bucket.first + at : kNotSampled;
      }
      if (done + 16 >= bucket.count) return kNotSampled;
    }
  }

  uint64_t value(uint32_t sample) const { return loadBits(values_, uint64_t{sample} * width_, width_); }

 private:
  friend Bytes packSamples(std::span<const Sample>, uint64_t, uint64_t, uint64_t);

  // Buckets keep their starts modulo 2^16; a group of them keeps the whole number.
  static constexpr unsigned kGroupShift = 15;
  static constexpr size_t kSpareLowBytes = 16;

  const uint8_t* groups_;
  const uint8_t* buckets_;
  const uint8_t* lows_;
  const uint8_t* values_;
  uint32_t width_;
};

class Samples {
 public:
  explicit Samples(const IndexFile& file);

  const SampleView& viewOf(uint64_t row) const { return views_[row >> shift_]; }
  uint32_t withinView(uint64_t row) const { return static_cast<uint32_t>(row & lowBits(shift_)); }
  const Section& section() const { return views_.section(); }

  // Those in rows [begin, end), in order.
  std::vector<Sample> between(uint64_t begin, uint64_t end) const;

 private:
  unsigned shift_;
  ParcelViews<SampleView> views_;
};

}  // namespace blockfm
