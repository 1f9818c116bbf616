#pragma once

#include <span>

#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

// Writes the text of the extents, one after the other. A boundary becomes the byte 255. The stretches
// between anchors are walked side by side, those of different extents too.
void extractText(const Anchors& anchors, const Bwt& bwt, std::span<const Extent> extents, uint8_t* out,
                 const Control& control);

inline void extractText(const Index& index, std::span<const Extent> extents, uint8_t* out,
                        const Control& control) {
  extractText(index.anchors, index.bwt, extents, out, control);
}

}  // namespace blockfm
