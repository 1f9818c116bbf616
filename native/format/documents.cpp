#include "format/documents.h"

#include <algorithm>

namespace blockfm {

Documents::Documents(const IndexFile& file)
    : count_(file.header().documents),
      rows_(file.rows()),
      parcels_(file.section(SectionId::kStarts), ceilDivide(count_, kPerParcel),
               [count = count_](const Section& section, size_t parcel, ByteView bytes) {
                 const View view{load<uint64_t>(bytes.data()), &bytes[9], bytes[8]};
                 const uint64_t here = std::min(kPerParcel, count - parcel * kPerParcel);
                 section.expect(
                     view.base < kMaxRows && view.width <= 5 && 9 + here * view.width + 8 <= bytes.size(),
                     parcel);
                 return view;
               }) {}

uint64_t Documents::start(uint64_t document) const {
  if (document == count_) return rows_;
  const View& view = parcels_[document / kPerParcel];
  return view.base + loadBits(view.distances, document % kPerParcel * view.width * 8, view.width * 8);
}

Extent Documents::extent(uint64_t document) const {
  const uint64_t begin = start(document);
  const uint64_t next = start(document + 1);
  parcels_.section().expect(begin < next && next <= rows_, document / kPerParcel);
  return {begin, next - 1};
}

uint64_t Documents::at(uint64_t position) const {
  uint64_t first = 0;
  for (uint64_t after = count_; after - first > 1;) {
    const uint64_t middle = first + (after - first) / 2;
    (start(middle) <= position ? first : after) = middle;
  }
  return first;
}

}  // namespace blockfm
