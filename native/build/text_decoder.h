#pragma once

#include <span>

#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

// Gives back the text of an index, a piece at a time and from left to right, for a build to read.
class TextDecoder {
 public:
  // Where anchors lie farther apart than this, a piece goes on from where the one before it ended.
  static constexpr uint64_t kLongestRestart = 1 << 20;

  explicit TextDecoder(std::shared_ptr<const RowIndex> rows) : index_(std::move(rows)) {}

  const Index& index() const { return index_; }

  // If so, calls of `decode` must not overlap.
  bool isSerial() const { return index_.anchors.spacing() > kLongestRestart; }

  // Writes the extents one after the other. They may span documents, and a boundary becomes the byte 255.
  // `tree` is a copy of the index, which need have no samples.
  void decode(const RowIndex& tree, std::span<const Extent> extents, std::span<uint8_t> out,
              const Control& control);

 private:
  void walk(const Bwt& bwt, Extent extent, uint8_t* out, const Control& control);

  Index index_;
  uint64_t position_ = 0;
  uint64_t row_ = 0;
};

}  // namespace blockfm
