#pragma once

#include <span>

#include "format/anchors.h"
#include "format/samples.h"

namespace blockfm {

// Anchors turn up in the order of the rows and are stored in the order of the text, so they are the one
// part of an index that is held until the end: five bytes each.
class AnchorWriter {
 public:
  AnchorWriter(uint64_t rows, uint64_t sampleRate)
      : width_(Anchors::widthFor(rows)),
        count_(Anchors::countFor(rows, sampleRate)),
        rows_(count_ * kRowBytes + 8) {}

  // Threads may add different samples at once.
  void add(std::span<const Sample> samples) const {
    for (const Sample& sample : samples) {
      const uint64_t anchor = sample.value / Anchors::kSamplesPerAnchor;
      if (sample.value % Anchors::kSamplesPerAnchor != 0 || anchor >= count_) continue;
      std::memcpy(rows_.data() + anchor * kRowBytes, &sample.row, kRowBytes);
    }
  }

  uint64_t parcels() const { return ceilDivide(count_, Anchors::kPerParcel); }

  Bytes pack(uint64_t parcel) const {
    BitString bits;
    const uint64_t end = std::min(count_, (parcel + 1) * Anchors::kPerParcel);
    for (uint64_t anchor = parcel * Anchors::kPerParcel; anchor < end; ++anchor) {
      bits.append(loadBits(rows_.data(), anchor * kRowBytes * 8, width_), width_);
    }
    Bytes out;
    bits.appendTo(out);
    return out;
  }

 private:
  static constexpr size_t kRowBytes = 5;

  unsigned width_;
  uint64_t count_;
  Pages rows_;
};

}  // namespace blockfm
