#pragma once

#include "search/kernel/shared.h"

namespace blockfm {

// Finds the link that leads to a symbol's leaf in a block.
template <class Isa>
struct QuadLeaves {
  static constexpr uint32_t kNone = ~0U;

  // With one comparison. The filler comes first, so any answer from Head::kLeafBytes up, -1 too, means that
  // it takes `find` to tell.
  static BLOCKFM_INLINE uint32_t findInHead(const Head& head, uint8_t byte) {
    return std::countr_zero(Isa::Lanes::findByte(head.address(), byte)) - 1;
  }

  static BLOCKFM_INLINE uint32_t find(const Head& head, uint32_t symbol) {
    const uint32_t links = 4U * head.nodes;
    if (const uint32_t link = findInHead(head, static_cast<uint8_t>(symbol - 1));
        link < Head::kLeafBytes && symbol != kBoundary)
      return link;
    if (symbol == kBoundary || symbol == symbolOf(head.filler)) [[unlikely]] {
      for (uint32_t link = 0; link < links; ++link) {
        const Link::Kind kind = head.link(link).kind();
        if (kind != Link::kUnused && kind != Link::kInner && head.symbolAt(link) == symbol) return link;
      }
      return kNone;
    }
    // The bytes after the list are readable, and a match among them is no link.
    for (uint32_t first = Head::kLeafBytes; first < links; first += 32) {
      const uint32_t equal = Isa::Lanes::findByte(head.moreLeafBytes() + (first - Head::kLeafBytes),
                                                  static_cast<uint8_t>(symbol - 1));
      if (const uint32_t link = first + std::countr_zero(equal); equal != 0 && link < links) return link;
    }
    return kNone;
  }
};

}  // namespace blockfm
