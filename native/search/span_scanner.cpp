#include "search/span_scanner.h"

#include <algorithm>
#include <string>

#include "search/count.h"

namespace blockfm {
namespace {

constexpr uint64_t kShortestRemembered = 64;
constexpr size_t kMostRemembered = 1 << 19;
constexpr uint64_t kUsualMatch = 12;

// Up to this many searches are faster one after the other than as a batch.
constexpr size_t kMostAlone = 2;
// A step by itself takes as long as several in a batch.
constexpr uint64_t kLoneStep = 4;

}  // namespace

void SpanBudget::checkSpans(uint64_t spans) const {
  if (spans <= mostSpans_) return;
  throw Error("ERR_TOO_LARGE", "the text has more than " + std::to_string(mostSpans_) +
                                   " shared spans; raise minLength or pass less text");
}

void SpanBudget::spend(uint64_t steps) {
  if (steps_.fetch_add(steps, std::memory_order_relaxed) + steps <= mostSteps_) return;
  throw Error("ERR_TOO_LARGE", "the text takes too much work; raise minLength or pass less text");
}

SpanScanner::SpanScanner(const Index& index, uint64_t minLength, SpanBudget& budget,
                         std::atomic<uint64_t>& spanCount, const Control& control)
    : index_(index),
      minLength_(minLength),
      followed_(shortestFollowed(minLength)),
      budget_(budget),
      spanCount_(spanCount),
      control_(control) {}

uint64_t SpanScanner::shortestFollowed(uint64_t minLength) {
  return std::min(minLength, std::max(kShortestRemembered, minLength / 2));
}

void SpanScanner::scan(std::span<Stripe> stripes) {
  std::vector<Scan> scans(std::min(stripes.size(), kBatch));
  std::array<Search, kBatch> searches;
  std::array<Step, kBatch> steps;
  const auto startNext = [&](Scan& scan, Search& search) {
    while (!stripes.empty()) {
      Stripe& stripe = stripes.front();
      stripes = stripes.subspan(1);
      if (start(scan, stripe, search)) return true;
    }
    return false;
  };
  size_t live = 0;
  for (; live < scans.size() && startNext(scans[live], searches[live]); ++live)
    steps[live] = {searches[live].rows, symbolOf(*searches[live].next), static_cast<uint32_t>(live)};

  while (live > kMostAlone) {
    control_.check();
    budget_.spend(live);
    index_.bwt.extend({steps.data(), live});
    // From the back, so that the last search has had its turn when it moves into a gap.
    for (size_t place = live; place-- > 0;) {
      Step& step = steps[place];
      Search& search = searches[place];
      if (step.range.lo != step.range.hi) [[likely]] {
        search.rows = step.range;
        if (++search.next != search.stop) [[likely]] {
          step.symbol = symbolOf(*search.next);
          continue;
        }
      }
      Scan& scan = scans[step.tag];
      if (proceed(scan, search) || startNext(scan, search)) {
        step = {search.rows, symbolOf(*search.next), step.tag};
      } else {
        step = steps[--live];
        search = searches[live];
      }
    }
  }
  for (size_t place = 0; place < live; ++place) finishAlone(scans[steps[place].tag], searches[place]);
}

void SpanScanner::rescan(Stripe& stripe, const RowSpan& entering) {
  spanCount_ -= std::count_if(stripe.spans.begin(), stripe.spans.end(),
                              [&](const RowSpan& span) { return span.end - span.start >= minLength_; });
  stripe = {stripe.text, entering.start, stripe.begin, stripe.end};
  Scan scan{&stripe, entering.start, entering.end, {entering.end - entering.start, entering.rows}};
  scan.usual = kUsualMatch;
  if (Search search{}; searchOn(scan, search)) finishAlone(scan, search);
}

void SpanScanner::finishAlone(Scan& scan, Search search) {
  do {
    const size_t matched = narrowFar(index_.bwt, search.rows, {search.next, search.stop}, control_);
    budget_.spend(kLoneStep * (matched + 1));
    search.next += matched;
  } while (proceed(scan, search));
}

bool SpanScanner::start(Scan& scan, Stripe& stripe, Search& search) {
  scan = {&stripe, stripe.horizon};
  scan.usual = kUsualMatch;
  return aimAt(scan, std::max(stripe.begin, stripe.horizon + followed_), search);
}

bool SpanScanner::proceed(Scan& scan, Search& search) {
  return scan.probe > 0 ? afterProbe(scan, search) : afterSpan(scan, search);
}

bool SpanScanner::afterProbe(Scan& scan, Search& search) {
  if (search.next == search.stop) {
    scan.best = {scan.probe, search.rows};
    ++scan.successes;
    return searchOn(scan, search);
  }
  const uint64_t matched = scan.probe - (search.stop - search.next);
  scan.usual = (3 * scan.usual + matched + 3) / 4;
  scan.first = scan.goal - scan.probe + 1;
  if (scan.first + followed_ <= scan.goal) {
    scan.isBisecting = true;
    return searchOn(scan, search);
  }
  scan.cause.reset();
  return aimAt(scan, scan.first + followed_, search);
}

bool SpanScanner::afterSpan(Scan& scan, Search& search) {
  Stripe& stripe = *scan.stripe;
  const RowSpan span{scan.first, static_cast<uint64_t>(search.next - stripe.text), search.rows};
  if (span.end == stripe.end) {
    stripe.open = span;
    return false;
  }
  const uint64_t length = span.end - span.start;
  if (length >= minLength_) budget_.checkSpans(++spanCount_);
  if (length >= minLength_ || span.start == stripe.horizon) stripe.spans.push_back(span);

  ++scan.first;
  scan.cause = {length, span.rows.lo, *search.next};
  const auto known = remembered_.find(*scan.cause);
  if (known == remembered_.end()) return aimAt(scan, span.end + 1, search);
  scan.cause.reset();
  scan.best = known->second;
  scan.goal = span.end + 1;
  scan.first = scan.goal - scan.best.length;
  return searchOn(scan, search);
}

bool SpanScanner::aimAt(Scan& scan, uint64_t goal, Search& search) {
  if (goal > scan.stripe->end) return false;
  scan.goal = goal;
  scan.best.length = 0;
  scan.successes = 0;
  scan.isBisecting = false;
  return searchOn(scan, search);
}

// Probes until the whole window is known to occur, and then lets it grow.
bool SpanScanner::searchOn(Scan& scan, Search& search) {
  Stripe& stripe = *scan.stripe;
  const uint8_t* goal = stripe.text + scan.goal;
  if (scan.best.length < scan.goal - scan.first) {
    scan.probe = nextProbe(scan);
    search = {index_.allRows(), goal - scan.probe, goal};
    return true;
  }
  if (scan.cause && scan.best.length >= kShortestRemembered && remembered_.size() < kMostRemembered)
    remembered_.emplace(*scan.cause, scan.best);
  if (scan.first == stripe.horizon && scan.goal == stripe.begin) stripe.leadRows = scan.best.rows;
  if (scan.goal == stripe.end) {
    stripe.open = {scan.first, scan.goal, scan.best.rows};
    return false;
  }
  scan.probe = 0;
  search = {scan.best.rows, goal, stripe.text + stripe.end};
  return true;
}

// The shorter a probe that fails, the longer the skip. So the first is just longer than what usually occurs.
uint64_t SpanScanner::nextProbe(const Scan& scan) const {
  const uint64_t window = scan.goal - scan.first;
  const uint64_t known = scan.best.length;
  const uint64_t halfway = (known + window + 1) / 2;
  if (scan.isBisecting) return halfway;
  if (scan.successes > 0) return std::min(2 * known, scan.successes == 1 ? halfway : window);
  const uint64_t usual = std::clamp<uint64_t>(scan.usual, 1, followed_);
  return usual + (followed_ - usual) / 5;
}

}  // namespace blockfm
