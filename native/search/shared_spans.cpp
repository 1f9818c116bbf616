#include "search/shared_spans.h"

#include <algorithm>
#include <map>
#include <string>
#include <tuple>

#include "search/count.h"

namespace blockfm {
namespace {

// A string that occurs. Its length and first row identify it.
struct Match {
  uint64_t length;
  Range range;
};

class SpanFinder {
 public:
  SpanFinder(const Index& index, ByteView text, const Control& control)
      : index_(index), text_(text), control_(control) {}

  std::vector<SharedSpan> find(SpanLimits limits) {
    const uint64_t minLength = limits.minLength;
    std::vector<SharedSpan> spans;
    uint64_t end = minLength;
    if (end > text_.size()) return spans;
    Match match = longestSuffix(end, minLength);
    for (;;) {
      // A long match that falls just short would allow only a short skip, each at the cost of a whole
      // search. It is followed like a span instead.
      if (match.length < std::min(minLength, std::max(kShortestRemembered, minLength / 2))) {
        // No span can hold the byte before this suffix together with it, so skip past that byte.
        end += minLength - match.length;
        if (end > text_.size()) return spans;
        match = longestSuffix(end, minLength);
        continue;
      }
      const uint64_t grown = grow(match.range, text_.subspan(end));
      match.length += grown;
      end += grown;
      if (match.length >= minLength) {
        limits.check(spans.size() + 1);
        spans.push_back({end - match.length, end, match.range.size()});
      }
      if (++end > text_.size()) return spans;
      match = afterMismatch(match, end);
    }
  }

 private:
  static constexpr uint64_t kShortestRemembered = 64;
  static constexpr size_t kMostRemembered = 1 << 20;

  uint64_t grow(Range& range, ByteView bytes) const { return narrowFar(index_.bwt, range, bytes, control_); }

  // The longest suffix of text[0, end) that occurs, of at most `limit` bytes. The index extends a match
  // only to the right, so the length is found by doubling and then by bisection.
  Match longestSuffix(uint64_t end, uint64_t limit) const {
    Match best{0, index_.allRows()};
    uint64_t tooLong = limit + 1;
    while (tooLong - best.length > 1) {
      const bool doubling = tooLong > limit;
      const uint64_t length =
          doubling ? std::min(limit, std::max<uint64_t>(8, 2 * best.length)) : (best.length + tooLong) / 2;
      Range range = index_.allRows();
      if (grow(range, text_.subspan(end - length, length)) == length) {
        best = {length, range};
      } else {
        tooLong = length;
      }
    }
    return best;
  }

  // Periodic text fails in the same way over and over, with spans that overlap almost wholly. The
  // outcome depends only on the span and the next byte, so it is remembered.
  Match afterMismatch(const Match& span, uint64_t end) {
    const auto key = std::tuple(span.length, span.range.lo, text_[end - 1]);
    if (const auto known = remembered_.find(key); known != remembered_.end()) return known->second;
    const Match match = longestSuffix(end, span.length);
    if (match.length >= kShortestRemembered && remembered_.size() < kMostRemembered)
      remembered_.emplace(key, match);
    return match;
  }

  const Index& index_;
  ByteView text_;
  const Control& control_;
  std::map<std::tuple<uint64_t, uint64_t, uint8_t>, Match> remembered_;
};

}  // namespace

void SpanLimits::check(uint64_t spans) const {
  if (spans <= mostSpans) return;
  throw Error("ERR_TOO_LARGE", "the text has more than " + std::to_string(mostSpans) +
                                   " shared spans; raise minLength or pass less text");
}

std::vector<SharedSpan> findSharedSpans(const Index& index, ByteView text, SpanLimits limits,
                                        const Control& control) {
  require(limits.minLength > 0, "minLength must be positive");
  return SpanFinder(index, text, control).find(limits);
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
