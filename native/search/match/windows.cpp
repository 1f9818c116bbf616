#include "search/match/windows.h"

#include <algorithm>
#include <utility>

#include "search/extract.h"

namespace blockfm {
namespace {

constexpr uint64_t kGroupBytes = 1 << 19;
constexpr uint64_t kLeastGrowth = 48;
constexpr uint64_t kWidestWindow = uint64_t{1} << 28;

// Narrow windows grow side by side, to fill the kernel's batches. One that is still open then goes on alone.
constexpr int kRoundsTogether = 4;

class WindowCutter {
 public:
  WindowCutter(const Index& index, const WindowPlan& plan, Scanner& scanner, Budget& budget)
      : index_(index), plan_(plan), points_(plan.points), scanner_(scanner), budget_(budget) {}

  void run(const std::function<void(const Window&)>& visit) {
    for (size_t next = 0; next < points_.size();) {
      std::vector<Draft> group = draftFrom(next);
      std::vector<Draft*> open;
      open.reserve(group.size());
      for (Draft& draft : group) open.push_back(&draft);
      for (int round = 1; !open.empty(); ++round) {
        decode(open);
        if (round == kRoundsTogether) break;
        std::erase_if(open, [&](Draft* draft) { return draft->isClosed = !widen(*draft); });
      }
      for (Draft& draft : group) {
        if (draft.endPoint <= next) continue;
        draft.isClosed &= draft.firstPoint == next;
        draft.firstPoint = next;
        if (!draft.isClosed) finishAlone(draft);
        visit({passageOf(draft), draft.text.begin, firstOwnedBy(draft), draft.firstPoint, draft.endPoint});
        next = draft.endPoint;
        draft.bytes = Bytes();
      }
    }
  }

 private:
  struct Draft {
    Extent document;
    Extent text;
    size_t firstPoint;
    size_t endPoint;
    Bytes bytes;
    bool isClosed;
  };

  static Passage passageOf(const Draft& draft) {
    return {draft.bytes, draft.text.begin == draft.document.begin ? 0 : Passage::kMargin,
            draft.bytes.size() - (draft.text.end == draft.document.end ? 0 : Passage::kMargin)};
  }

  uint64_t firstOwnedBy(const Draft& draft) const {
    return draft.firstPoint == 0 ? 0 : points_[draft.firstPoint - 1] + 1;
  }

  // Decoding starts at an anchor, so the bytes back to it are free.
  uint64_t reachBack(Extent document, uint64_t from, uint64_t bytes) const {
    const uint64_t begin = from - std::min(from, bytes);
    return std::max(document.begin, begin - std::min(kLeastGrowth, begin % index_.anchors.spacing()));
  }

  std::vector<Draft> draftFrom(size_t next) const {
    std::vector<Draft> group;
    Extent document{0, 0};
    for (uint64_t bytes = 0; next < points_.size() && bytes < kGroupBytes; ++next) {
      const uint64_t point = points_[next];
      if (point >= document.end) document = index_.documents.extent(index_.documents.at(point));
      if (point < document.begin || point >= document.end) index_.samples.section().failInconsistent();
      const Extent text{
          reachBack(document, point, Passage::kMargin + (plan_.pointsAreStarts ? 0 : plan_.reach)),
          std::min(document.end, point + 1 + plan_.reach + Passage::kMargin)};
      if (!group.empty() && text.begin <= group.back().text.end) {
        bytes += text.end - std::exchange(group.back().text.end, text.end);
        group.back().endPoint = next + 1;
      } else {
        bytes += text.size();
        group.push_back({document, text, next, next + 1, {}, false});
      }
    }
    return group;
  }

  void decode(std::span<Draft* const> drafts) {
    std::vector<Extent> extents;
    uint64_t size = 0;
    for (const Draft* draft : drafts) {
      extents.push_back(draft->text);
      size += draft->text.size();
      budget_.spend(draft->text.size() + draft->text.begin % index_.anchors.spacing());
    }
    if (size > kWidestWindow) throw TooBroad();
    Bytes text(size);
    extractText(index_, extents, text.data(), budget_.control());
    if (drafts.size() == 1) return drafts[0]->bytes.swap(text);
    const uint8_t* from = text.data();
    for (Draft* draft : drafts) {
      draft->bytes.assign(from, from + draft->text.size());
      from += draft->text.size();
    }
  }

  // A match that leaves the window holds its first or its last point, so only those two are tested.
  bool widen(Draft& draft) {
    const Passage passage = passageOf(draft);
    const Extent old = draft.text;
    const uint64_t first = points_[draft.firstPoint];
    const uint64_t last = points_[draft.endPoint - 1];
    if (!plan_.pointsAreStarts && old.begin + passage.begin > firstOwnedBy(draft) &&
        !scanner_.isClosedBefore(passage, first - old.begin))
      draft.text.begin = reachBack(draft.document, old.begin, std::max(kLeastGrowth, first - old.begin));
    if (!scanner_.isClosedAfter(passage, last - old.begin))
      draft.text.end = std::min(draft.document.end, old.end + std::max(kLeastGrowth, old.end - last));
    return draft.text.size() != old.size();
  }

  // It then takes over the later points that it covers, or each would decode the same long stretch again.
  void finishAlone(Draft& draft) {
    const std::array<Draft*, 1> alone{&draft};
    while (widen(draft)) decode(alone);
    const Passage passage = passageOf(draft);
    const auto later = points_.subspan(draft.endPoint);
    size_t covered = 0;
    size_t after =
        std::lower_bound(later.begin(), later.end(), draft.text.begin + passage.end) - later.begin();
    while (covered < after) {
      const size_t middle = (covered + after) / 2;
      scanner_.isClosedAfter(passage, later[middle] - draft.text.begin) ? covered = middle + 1
                                                                        : after = middle;
    }
    draft.endPoint += covered;
  }

  const Index& index_;
  const WindowPlan& plan_;
  std::span<const uint64_t> points_;
  Scanner& scanner_;
  Budget& budget_;
};

}  // namespace

void forEachWindow(const Index& index, const WindowPlan& plan, Scanner& scanner, Budget& budget,
                   const std::function<void(const Window&)>& visit) {
  WindowCutter(index, plan, scanner, budget).run(visit);
}

}  // namespace blockfm
