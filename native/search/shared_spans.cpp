// A long text is cut into stripes, which are scanned side by side, each with a short lead-in. Where a span
// runs through a lead-in, it nearly always has the same rows as the lead-in alone. Then it has the same
// future too, and the stripe's result stands. Otherwise the stripe is scanned again from that span.
#include "search/shared_spans.h"

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>

namespace blockfm {
namespace {

constexpr uint64_t kShortestLead = 128;
constexpr uint64_t kLeadsPerStripe = 16;
constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

class StripedSearch {
 public:
  StripedSearch(const Index& index, std::span<const ByteView> texts, uint64_t minLength, SpanBudget& budget)
      : index_(index), minLength_(minLength), budget_(budget) {
    require(minLength > 0, "minLength must be positive");
    const uint64_t lead = std::max(kShortestLead, SpanScanner::shortestFollowed(minLength));
    const uint64_t width = kLeadsPerStripe * lead;
    for (const ByteView text : texts) {
      for (uint64_t begin = 0; begin < text.size() && text.size() >= minLength; begin += width) {
        stripes_.push_back({text.data(), begin - std::min(begin, lead), begin,
                            std::min<uint64_t>(text.size(), begin + width)});
      }
      firstStripes_.push_back(stripes_.size());
    }
  }

  uint64_t stripeCount() const { return stripes_.size(); }

  void scan(uint64_t begin, uint64_t end, const Control& control) {
    SpanScanner(index_, minLength_, budget_, spanCount_, control)
        .scan(std::span(stripes_).subspan(begin, end - begin));
  }

  std::vector<std::vector<RowSpan>> join(const Control& control) {
    SpanScanner scanner(index_, minLength_, budget_, spanCount_, control);
    std::vector<std::vector<RowSpan>> spans(firstStripes_.size() - 1);
    uint64_t total = 0;
    for (size_t text = 0; text < spans.size(); ++text) {
      const size_t first = firstStripes_[text];
      spans[text] = joinText(std::span(stripes_).subspan(first, firstStripes_[text + 1] - first), scanner);
      budget_.checkSpans(total += spans[text].size());
    }
    return spans;
  }

 private:
  std::vector<RowSpan> joinText(std::span<Stripe> stripes, SpanScanner& scanner) const {
    std::vector<RowSpan> spans;
    const auto keep = [&](const RowSpan& span) {
      if (span.end - span.start >= minLength_) spans.push_back(span);
    };
    std::optional<RowSpan> entering;
    for (Stripe& stripe : stripes) {
      if (entering && stripe.leadRows) {
        if (entering->rows.size() != stripe.leadRows->size()) {
          scanner.rescan(stripe, *entering);
        } else if (!stripe.spans.empty()) {
          stripe.spans.front().start = entering->start;
        } else if (stripe.open) {
          stripe.open->start = entering->start;
        }
      }
      for (const RowSpan& span : std::exchange(stripe.spans, {})) keep(span);
      entering = stripe.open;
    }
    if (entering) keep(*entering);
    return spans;
  }

  const Index& index_;
  uint64_t minLength_;
  SpanBudget& budget_;
  std::atomic<uint64_t> spanCount_{0};
  std::vector<Stripe> stripes_;
  std::vector<size_t> firstStripes_{0};  // of each text, with one more for the end
};

}  // namespace

void SpanLimits::check(uint64_t spans) const { SpanBudget(mostSpans, kUnlimited).checkSpans(spans); }

std::vector<std::vector<RowSpan>> findSharedSpans(const Index& index, std::span<const ByteView> texts,
                                                  uint64_t minLength, SpanBudget& budget,
                                                  QueryThreads& threads) {
  StripedSearch search(index, texts, minLength, budget);
  threads.share(search.stripeCount(), kBatch / 2,
                [&](uint64_t begin, uint64_t end) { search.scan(begin, end, threads.control()); });
  return search.join(threads.control());
}

std::vector<SharedSpan> findSharedSpans(const Index& index, ByteView text, SpanLimits limits,
                                        const Control& control) {
  SpanBudget budget(limits.mostSpans, kUnlimited);
  StripedSearch search(index, {&text, 1}, limits.minLength, budget);
  search.scan(0, search.stripeCount(), control);
  const std::vector<std::vector<RowSpan>> found = search.join(control);
  std::vector<SharedSpan> spans;
  spans.reserve(found[0].size());
  for (const RowSpan& span : found[0]) spans.push_back({span.start, span.end, span.rows.size()});
  return spans;
}

std::vector<SharedSpan> mergeSharedSpans(std::vector<SharedSpan> spans) {
  std::sort(spans.begin(), spans.end(), [](const SharedSpan& a, const SharedSpan& b) {
    return std::tie(a.start, b.end) < std::tie(b.start, a.end);
  });
  std::vector<SharedSpan> merged;
  for (const SharedSpan& span : spans) {
    if (merged.empty() || span.end > merged.back().end) {
      merged.push_back(span);
    } else if (span.start == merged.back().start && span.end == merged.back().end) {
      merged.back().count += span.count;
    }
  }
  return merged;
}

}  // namespace blockfm
