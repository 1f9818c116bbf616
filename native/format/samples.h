// The sampled rows of one superblock, each with its text position divided by the sample rate. Rows are
// listed by their low byte in buckets of 256, which costs about ten bits a sample at the default rate.
#pragma once

#include <span>
#include <vector>

#include "format/index_file.h"
#include "platform/find_byte.h"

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

  // The number of the sample of the bucket's row with this low byte. Sixteen are compared at a time, so at
  // the default rate one round nearly always does, and no branch depends on the outcome.
  uint32_t find(Bucket bucket, uint8_t low) const {
    uint32_t at = firstOfSixteen(lowBytes(bucket), low);
    if (bucket.count > 16) [[unlikely]] {
      for (uint32_t done = 16; at == done && done < bucket.count; done += 16)
        at = done + firstOfSixteen(lowBytes(bucket) + done, low);
    }
    return (bucket.first + at) | (0U - static_cast<uint32_t>(at >= bucket.count));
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

  // A copy of what finding a row's view needs, which a loop can keep in registers.
  struct Finder {
    ParcelViews<SampleView>::Table views;
    unsigned shift;

    const SampleView& viewOf(uint64_t row) const { return views[row >> shift]; }
    uint32_t withinView(uint64_t row) const { return static_cast<uint32_t>(row & lowBits(shift)); }
  };

  Finder finder() const { return {views_.table(), shift_}; }

  // Starts reading a row's samples from disk, if they are untouched.
  void request(uint64_t row) const { views_.request(row >> shift_); }

  const Section& section() const { return views_.section(); }

  // Those in rows [begin, end), in order.
  std::vector<Sample> between(uint64_t begin, uint64_t end) const;

 private:
  unsigned shift_;
  ParcelViews<SampleView> views_;
};

}  // namespace blockfm
