#include "search/extract.h"

#include <algorithm>
#include <array>

namespace blockfm {
namespace {

class Extractor {
 public:
  Extractor(const Anchors& anchors, const Bwt& bwt, const Control& control)
      : anchors_(anchors), bwt_(bwt), control_(control) {}

  // Queues the walks for one extent, and runs some if the batch is full.
  void add(Extent extent, uint8_t* out) {
    const uint64_t spacing = anchors_.spacing();
    for (uint64_t at = extent.begin; at < extent.end;) {
      while (live_ == kBatch) step();
      const uint64_t anchor = at / spacing;
      const uint64_t end = std::min(extent.end, (anchor + 1) * spacing);
      moves_[live_] = {anchors_.row(anchor), 0, 0};
      walks_[live_++] = {out + (at - extent.begin), -static_cast<int64_t>(at % spacing),
                         static_cast<int64_t>(end - at)};
      at = end;
    }
  }

  void finish() {
    while (live_ > 0) step();
  }

 private:
  struct Walk {
    uint8_t* out;
    int64_t next;  // negative until the walk reaches the extent
    int64_t length;
  };

  BLOCKFM_NOINLINE void step() {
    control_.check();
    bwt_.advance({moves_.data(), live_});
    size_t live = live_;
    // From the back, so that the last walk has had its turn when it moves into a gap.
    for (size_t i = live; i-- > 0;) {
      // Bytes before the extent land on its first place, and are overwritten.
      const int64_t next = walks_[i].next++;
      const bool isLast = next + 1 == walks_[i].length;
      walks_[i].out[std::max<int64_t>(next, 0)] = static_cast<uint8_t>(moves_[i].symbol - 1);
      if (isLast) [[unlikely]] {
        moves_[i] = moves_[--live];
        walks_[i] = walks_[live];
      }
    }
    live_ = live;
  }

  const Anchors& anchors_;
  const Bwt& bwt_;
  const Control& control_;
  std::array<Move, kBatch> moves_;
  std::array<Walk, kBatch> walks_;
  size_t live_ = 0;
};

}  // namespace

void extractText(const Anchors& anchors, const Bwt& bwt, std::span<const Extent> extents, uint8_t* out,
                 const Control& control) {
  require(anchors.spacing() > 0, "a count-only index cannot extract");
  Extractor extractor(anchors, bwt, control);
  for (const Extent& extent : extents) {
    extractor.add(extent, out);
    out += extent.size();
  }
  extractor.finish();
}

}  // namespace blockfm
