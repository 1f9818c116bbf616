#include "format/samples.h"

#include <algorithm>

namespace blockfm {
namespace {

constexpr uint64_t kBucketRows = 256;

struct ParcelHeader {
  uint32_t count;
  uint32_t width;
};

}  // namespace

Bytes packSamples(std::span<const Sample> samples, uint64_t firstRow, uint64_t rows, uint64_t largestValue) {
  const ParcelHeader header{static_cast<uint32_t>(samples.size()),
                            static_cast<uint32_t>(std::bit_width(largestValue))};
  std::vector<uint32_t> groups;
  std::vector<uint16_t> buckets;
  Bytes lows;
  BitString values;
  for (uint64_t row = 0; row < rows; row += kBucketRows) {
    if ((row & lowBits(SampleView::kGroupShift)) == 0) groups.push_back(static_cast<uint32_t>(lows.size()));
    buckets.push_back(static_cast<uint16_t>(lows.size()));
    while (lows.size() < samples.size() && samples[lows.size()].row < firstRow + row + kBucketRows) {
      values.append(samples[lows.size()].value, header.width);
      lows.push_back(static_cast<uint8_t>(samples[lows.size()].row));
    }
  }
  buckets.push_back(static_cast<uint16_t>(lows.size()));
  lows.resize(lows.size() + SampleView::kSpareLowBytes);

  Bytes out;
  appendAll(out, std::span(&header, 1));
  appendAll(out, groups);
  appendAll(out, buckets);
  appendAll(out, lows);
  values.appendTo(out);
  return out;
}

SampleView SampleView::parse(const Section& section, size_t parcel, ByteView bytes, uint64_t rows) {
  const auto header = load<ParcelHeader>(bytes.data());
  const uint64_t buckets = sizeof header + ceilDivide(rows, 1U << kGroupShift) * sizeof(uint32_t);
  const uint64_t lows = buckets + (ceilDivide(rows, kBucketRows) + 1) * sizeof(uint16_t);
  const uint64_t values = lows + header.count + kSpareLowBytes;
  section.expect(header.width <= 40 && values + uint64_t{header.count} * header.width / 8 + 8 <= bytes.size(),
                 parcel);

  SampleView view{};
  view.groups_ = &bytes[sizeof header];
  view.buckets_ = &bytes[buckets];
  view.lows_ = &bytes[lows];
  view.values_ = &bytes[values];
  view.width_ = header.width;
  for (uint32_t row = 0; row < rows; row += kBucketRows) {
    const Bucket bucket = view.bucketOf(row);
    section.expect(bucket.count <= kBucketRows && uint64_t{bucket.first} + bucket.count <= header.count,
                   parcel);
  }
  return view;
}

Samples::Samples(const IndexFile& file)
    : shift_(file.superblockShift()),
      views_(file.section(SectionId::kSamples),
             file.header().sampleRate > 0 ? (file.rows() >> shift_) + 1 : 0,
             [rows = file.rows(), shift = shift_](const Section& section, size_t parcel, ByteView bytes) {
               return SampleView::parse(section, parcel, bytes,
                                        std::min(rows - (parcel << shift), lowBits(shift) + 1));
             }) {}

std::vector<Sample> Samples::between(uint64_t begin, uint64_t end) const {
  std::vector<Sample> samples;
  for (uint64_t bucketRow = begin - begin % kBucketRows; bucketRow < end; bucketRow += kBucketRows) {
    const SampleView& view = finder().viewOf(bucketRow);
    const SampleView::Bucket bucket = view.bucketOf(finder().withinView(bucketRow));
    for (uint32_t i = 0; i < bucket.count; ++i) {
      const uint64_t row = bucketRow + view.lowBytes(bucket)[i];
      if (row < begin || row >= end) continue;
      if (!samples.empty() && row <= samples.back().row) section().failInconsistent();
      samples.push_back({row, view.value(bucket.first + i)});
    }
  }
  return samples;
}

}  // namespace blockfm
