#pragma once

#include <algorithm>
#include <bit>

#include "format/index_file.h"

namespace blockfm {

// The row of every second sampled text position, in text order: where `extract` starts its walks.
class Anchors {
 public:
  static constexpr uint64_t kSamplesPerAnchor = 2;
  static constexpr uint64_t kPerParcel = 1 << 14;

  static uint64_t countFor(uint64_t rows, uint64_t sampleRate) {
    return sampleRate == 0 ? 0 : ceilDivide(rows, sampleRate * kSamplesPerAnchor);
  }

  static unsigned widthFor(uint64_t rows) { return static_cast<unsigned>(std::bit_width(rows)); }

  explicit Anchors(const IndexFile& file)
      : rows_(file.rows()),
        spacing_(file.header().sampleRate * kSamplesPerAnchor),
        parcels_(file.section(SectionId::kAnchors),
                 ceilDivide(countFor(rows_, file.header().sampleRate), kPerParcel),
                 [count = countFor(rows_, file.header().sampleRate), width = widthFor(rows_)](
                     const Section& section, size_t parcel, ByteView bytes) {
                   section.expect(
                       std::min(kPerParcel, count - parcel * kPerParcel) * width / 8 + 8 <= bytes.size(),
                       parcel);
                   return bytes.data();
                 }) {}

  // Text positions from one anchor to the next.
  uint64_t spacing() const { return spacing_; }

  uint64_t row(uint64_t anchor) const {
    const unsigned width = widthFor(rows_);
    const uint64_t row = loadBits(parcels_[anchor / kPerParcel], anchor % kPerParcel * width, width);
    parcels_.section().expect(row < rows_, anchor / kPerParcel);
    return row;
  }

 private:
  uint64_t rows_;
  uint64_t spacing_;
  ParcelViews<const uint8_t*> parcels_;
};

}  // namespace blockfm
