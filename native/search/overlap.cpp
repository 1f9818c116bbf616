#include "search/overlap.h"

#include <algorithm>
#include <tuple>

namespace blockfm {
namespace {

struct PartSpan : RowSpan {
  size_t part;
};

// Rows of one file that are to become sources.
struct WantedRows {
  struct Use {
    size_t source;
    uint64_t length;
  };

  std::vector<uint64_t> rows;
  std::vector<Use> uses;
};

// Adds the spans of a later file, and drops any that lies inside another. Equal ones stay, side by side.
void mergeIn(std::vector<PartSpan>& spans, const std::vector<RowSpan>& added, size_t part) {
  if (added.empty()) return;
  const auto earlier = static_cast<std::ptrdiff_t>(spans.size());
  for (const RowSpan& span : added) spans.push_back({span, part});
  std::inplace_merge(spans.begin(), spans.begin() + earlier, spans.end(),
                     [](const PartSpan& a, const PartSpan& b) {
                       return std::tie(a.start, b.end) < std::tie(b.start, a.end);
                     });
  size_t kept = 1;
  for (size_t i = 1; i < spans.size(); ++i) {
    const PartSpan& last = spans[kept - 1];
    if (spans[i].end > last.end || (spans[i].end == last.end && spans[i].start == last.start))
      spans[kept++] = spans[i];
  }
  spans.resize(kept);
}

class OverlapFinder {
 public:
  OverlapFinder(const Collection& collection, const OverlapRequest& request, QueryThreads& threads)
      : collection_(collection),
        request_(request),
        threads_(threads),
        budget_(request.mostItems, request.mostWork),
        wanted_(collection.parts().size()) {}

  Overlaps find(std::span<const ByteView> texts) {
    for (const std::vector<PartSpan>& spans : spansOf(texts)) addText(spans);
    found_.sources.resize(found_.firstSources.back());
    for (size_t part = 0; part < wanted_.size(); ++part) locateSources(part);
    for (size_t span = 0; span < found_.spans.size(); ++span) {
      Hit* sources = found_.sources.data();
      std::sort(sources + found_.firstSources[span], sources + found_.firstSources[span + 1],
                [](const Hit& a, const Hit& b) {
                  return std::tie(a.document, a.offset) < std::tie(b.document, b.offset);
                });
    }
    found_.work = budget_.steps();
    return std::move(found_);
  }

 private:
  std::vector<std::vector<PartSpan>> spansOf(std::span<const ByteView> texts) {
    std::vector<std::vector<PartSpan>> spans(texts.size());
    for (size_t part = 0; part < wanted_.size(); ++part) {
      const auto found =
          findSharedSpans(*collection_.parts()[part], texts, request_.minLength, budget_, threads_);
      uint64_t total = 0;
      for (size_t text = 0; text < texts.size(); ++text) {
        mergeIn(spans[text], found[text], part);
        total += spans[text].size();
      }
      budget_.checkSpans(total);
    }
    return spans;
  }

  void addText(const std::vector<PartSpan>& spans) {
    for (size_t i = 0; i < spans.size(); ++i) {
      const PartSpan& span = spans[i];
      if (i == 0 || span.start != spans[i - 1].start) {
        found_.spans.push_back({span.start, span.end, 0});
        found_.firstSources.push_back(found_.firstSources.back());
      }
      uint64_t& count = found_.spans.back().count;
      uint64_t& sources = found_.firstSources.back();
      const uint64_t taken = std::min(span.rows.size(), request_.sources - std::min(request_.sources, count));
      count += span.rows.size();
      if (found_.spans.size() + sources + taken > request_.mostItems) {
        throw Error(
            "ERR_TOO_LARGE",
            "the spans and their sources are too many; lower sources, raise minLength or pass less text");
      }
      for (uint64_t row = span.rows.lo; row < span.rows.lo + taken; ++row) {
        wanted_[span.part].rows.push_back(row);
        wanted_[span.part].uses.push_back({sources++, span.end - span.start});
      }
    }
    found_.firstSpans.push_back(found_.spans.size());
  }

  void locateSources(size_t part) {
    const Index& index = *collection_.parts()[part];
    auto& [rows, uses] = wanted_[part];
    budget_.spend(rows.size() * std::min<uint64_t>(index.file.header().sampleRate, index.file.rows()));
    turnRowsToPositions(index, rows, threads_);
    for (size_t i = 0; i < rows.size(); ++i) {
      threads_.control().check();
      const uint64_t end = rows[i];
      const uint64_t document = index.documents.at(end);
      const Extent extent = index.documents.extent(document);
      if (end > extent.end || end < extent.begin + uses[i].length) index.samples.section().failInconsistent();
      found_.sources[uses[i].source] = {collection_.firstDocumentOf(part) + document,
                                        end - uses[i].length - extent.begin};
    }
  }

  const Collection& collection_;
  const OverlapRequest& request_;
  QueryThreads& threads_;
  SpanBudget budget_;
  std::vector<WantedRows> wanted_;  // for each file
  Overlaps found_;
};

}  // namespace

Overlaps findOverlaps(const Collection& collection, PackedPatterns texts, const OverlapRequest& request,
                      QueryThreads& threads) {
  require(!texts.offsets.empty() && std::is_sorted(texts.offsets.begin(), texts.offsets.end()) &&
              texts.offsets.back() <= texts.bytes.size(),
          "offsets must ascend and lie within the bytes");
  std::vector<ByteView> views(texts.size());
  for (size_t i = 0; i < views.size(); ++i) views[i] = texts[i];
  return OverlapFinder(collection, request, threads).find(views);
}

}  // namespace blockfm
