// Finds the shared spans of many stripes of text at once, on the batched kernel.
//
// The index extends a match only to the right. So a scan keeps the first start that is not ruled out and the
// end that a span from there must reach, and probes with suffixes of that window. A probe that fails rules
// out every start up to its own, so text that the corpus lacks is skipped with less than a step for each
// byte.
#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "platform/control.h"
#include "search/index.h"

namespace blockfm {

// Bytes `start` up to `end` of a text, and their rows.
struct RowSpan {
  uint64_t start;
  uint64_t end;
  Range rows;
};

// A part of a text, which answers for the spans that end from `begin` up to `end`.
struct Stripe {
  const uint8_t* text;
  uint64_t horizon;  // it does not look further back, so a span that starts here may be longer
  uint64_t begin;
  uint64_t end;

  std::vector<RowSpan> spans{};     // those that are long enough, and any from the horizon
  std::optional<RowSpan> open{};    // the one that reaches `end`
  std::optional<Range> leadRows{};  // of the text from the horizon up to `begin`, if that occurs
};

// What one call may take, on all its threads. Going over throws ERR_TOO_LARGE.
class SpanBudget {
 public:
  SpanBudget(uint64_t mostSpans, uint64_t mostSteps) : mostSpans_(mostSpans), mostSteps_(mostSteps) {}

  void checkSpans(uint64_t spans) const;
  void spend(uint64_t steps);
  uint64_t steps() const { return steps_; }

 private:
  uint64_t mostSpans_;
  uint64_t mostSteps_;
  std::atomic<uint64_t> steps_{0};
};

class SpanScanner {
 public:
  // `spanCount` goes up for each span of `minLength` or more.
  SpanScanner(const Index& index, uint64_t minLength, SpanBudget& budget, std::atomic<uint64_t>& spanCount,
              const Control& control);

  // A long match that falls just short would allow only a short skip, each at the cost of a whole search. So
  // matches are followed like spans from this length on. A stripe must see at least as far back.
  static uint64_t shortestFollowed(uint64_t minLength);

  void scan(std::span<Stripe> stripes);

  // Scans a stripe again, from the span that truly reaches its beginning.
  void rescan(Stripe& stripe, const RowSpan& entering);

 private:
  // A string that occurs, by its length and first row, and a byte that does not follow it.
  using Mismatch = std::tuple<uint64_t, uint64_t, uint8_t>;

  struct Match {
    uint64_t length;
    Range rows;
  };

  // A search under way: its rows so far, and the bytes that it has yet to read.
  struct Search {
    Range rows;
    const uint8_t* next;
    const uint8_t* stop;
  };

  struct Scan {
    Stripe* stripe = nullptr;
    uint64_t first = 0;  // no span that is still to be found starts before this
    uint64_t goal = 0;   // and none ends before this
    Match best{};        // the longest string known to occur that ends at the goal
    uint64_t probe = 0;  // the length being tried, or 0 while a span grows
    uint64_t usual = 0;  // how far failing probes have been getting
    unsigned successes = 0;
    bool isBisecting = false;
    std::optional<Mismatch> cause{};  // what set the goal
  };

  // Each of these sets up the scan's next search, or returns false at the end of the stripe.
  bool start(Scan& scan, Stripe& stripe, Search& search);
  bool proceed(Scan& scan, Search& search);
  bool afterProbe(Scan& scan, Search& search);
  bool afterSpan(Scan& scan, Search& search);
  bool aimAt(Scan& scan, uint64_t goal, Search& search);
  bool searchOn(Scan& scan, Search& search);

  uint64_t nextProbe(const Scan& scan) const;
  void finishAlone(Scan& scan, Search search);

  const Index& index_;
  uint64_t minLength_;
  uint64_t followed_;
  SpanBudget& budget_;
  std::atomic<uint64_t>& spanCount_;
  const Control& control_;
  // Periodic text fails in the same way over and over, with spans that overlap almost wholly.
  std::map<Mismatch, Match> remembered_;
};

}  // namespace blockfm
