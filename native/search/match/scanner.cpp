#include "search/match/scanner.h"

#include <utility>

namespace blockfm {
namespace {

// A run that reaches a milestone in the state of an earlier one ends as that did. Without this, the lengths
// of a+ in a long run of a would take quadratic time.
constexpr size_t kMilestoneSpacing = 256;
constexpr size_t kMostEndings = size_t{1} << 21;

constexpr size_t kBytesBetweenChecks = size_t{1} << 16;

Scanner::Ending better(Scanner::Ending earlier, Scanner::Ending later) {
  return later.errors != Dfa::kNoMatch && later.errors <= earlier.errors ? later : earlier;
}

}  // namespace

void Scanner::findStarts(const Passage& passage, const std::function<void(size_t)>& visit) {
  reached_ = backward_.next(backward_.start(Dfa::Start::kAnywhere, kindAt(passage, passage.end)),
                            program_.glyphAt(passage.bytes, passage.end - 1));
  findEarlierStarts(passage, visit);
}

void Scanner::findEarlierStarts(const Passage& passage, const std::function<void(size_t)>& visit) {
  Dfa::State state = reached_;
  for (size_t at = passage.end; at-- > passage.begin;) {
    state = backward_.next(state, program_.glyphAt(passage.bytes, at - 1));
    if (backward_.factsOf(state).endedBefore != Dfa::kNoMatch) visit(at);
    if (at % kBytesBetweenChecks == 0) budget_.control().check();
  }
  reached_ = state;
}

void Scanner::forgetEndings() {
  if (!endings_.empty()) endings_ = {};
  endingsGeneration_ = forward_.generation();
}

Scanner::Ending Scanner::bestFrom(const Passage& passage, size_t start) {
  struct Leg {
    uint64_t milestone;
    Ending bestBefore;  // since the milestone before
  };
  constexpr Ending kNone{0, Dfa::kNoMatch};
  std::vector<Leg> legs;
  Ending best = kNone;
  Dfa::State state = forward_.start(Dfa::Start::kHere, kindAt(passage, start - 1));
  if (endingsGeneration_ != forward_.generation() || endings_.size() > kMostEndings) forgetEndings();
  for (size_t at = start; at <= passage.end; ++at) {
    if (at % kMilestoneSpacing == 0 && at > start) {
      spendOn(kMilestoneSpacing);
      const uint64_t milestone = uint64_t{at / kMilestoneSpacing} << 32 | state;
      const auto known =
          endingsGeneration_ == forward_.generation() ? endings_.find(milestone) : endings_.end();
      if (known != endings_.end()) {
        best = better(best, known->second);
        break;
      }
      legs.push_back({milestone, std::exchange(best, kNone)});
    }
    state = forward_.next(state, program_.glyphAt(passage.bytes, at));
    const Dfa::Facts facts = forward_.factsOf(state);
    best = better(best, {at, facts.endedBefore});
    if (facts.isSpent && facts.endsHere == Dfa::kNoMatch) break;
  }
  for (; !legs.empty(); legs.pop_back()) {
    endings_[legs.back().milestone] = best;
    best = better(legs.back().bestBefore, best);
  }
  return best;
}

bool Scanner::isClosedAfter(const Passage& passage, size_t point) {
  if (passage.end == passage.bytes.size()) return true;
  Dfa::State state = forward_.start(Dfa::Start::kWithin, kindAt(passage, point - 1));
  size_t at = point;
  for (; at < passage.end && !forward_.factsOf(state).isSpent; ++at)
    state = forward_.next(state, program_.glyphAt(passage.bytes, at));
  spendOn(at - point);
  return forward_.factsOf(state).isSpent;
}

bool Scanner::isClosedBefore(const Passage& passage, size_t point) {
  if (passage.begin == 0) return true;
  Dfa::State state = backward_.start(Dfa::Start::kWithin, kindAt(passage, point + 1));
  size_t at = point + 1;
  for (; at > passage.begin && !backward_.factsOf(state).isSpent; --at)
    state = backward_.next(state, program_.glyphAt(passage.bytes, at - 1));
  spendOn(point + 1 - at);
  return backward_.factsOf(state).isSpent;
}

}  // namespace blockfm
