#pragma once

#include "format/index_file.h"

namespace blockfm {

// Text positions begin up to end.
struct Extent {
  uint64_t begin;
  uint64_t end;

  uint64_t size() const { return end - begin; }
};

// Where each document lies in the indexed text. A parcel holds the start of its first document, and the
// others' distances from it in as few whole bytes as they need.
class Documents {
 public:
  explicit Documents(const IndexFile& file);

  uint64_t count() const { return count_; }
  Extent extent(uint64_t document) const;

  // The last document that starts at or before the position. There must be one.
  uint64_t at(uint64_t position) const;

 private:
  static constexpr uint64_t kPerParcel = 4096;

  struct View {
    uint64_t base;
    const uint8_t* distances;
    unsigned width;
  };

  uint64_t start(uint64_t document) const;

  uint64_t count_;
  uint64_t rows_;
  ParcelViews<View> parcels_;
};

}  // namespace blockfm
