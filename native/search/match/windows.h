// Decodes as much text around some points as the matches that hold them can cover. How much that is depends
// on the text, so a window starts small and doubles on each side where the scanner has not come to an end.
#pragma once

#include "search/index.h"
#include "search/match/scanner.h"

namespace blockfm {

// Each match that starts from `firstOwned` up to the last point, and holds a point, lies in the passage.
// Windows may overlap, but what they own does not.
struct Window {
  Passage passage;
  uint64_t origin;  // the text position of passage.bytes[0]
  uint64_t firstOwned;
  size_t firstPoint;
  size_t endPoint;
};

struct WindowPlan {
  std::span<const uint64_t> points;  // ascending text positions, each of a byte of a document
  uint64_t reach;                    // the first guess, for each side
  bool pointsAreStarts;              // so that nothing before them is needed
};

// In the order of the text.
void forEachWindow(const Index& index, const WindowPlan& plan, Scanner& scanner, Budget& budget,
                   const std::function<void(const Window&)>& visit);

// The work that one point is likely to take.
inline uint64_t windowCost(const Index& index, uint64_t reach) { return index.anchors.spacing() + 2 * reach; }

}  // namespace blockfm
