// Walks the index together with an automaton. A branch is a state and the rows whose text has led to it, so
// a string that occurs a million times is read once. Each round takes a batch of branches one symbol on.
// It takes the newest, which keeps those that wait few.
#pragma once

#include <algorithm>
#include <vector>

#include "search/fanout.h"
#include "search/match/budget.h"

namespace blockfm {

template <class State>
class Walker {
 public:
  explicit Walker(const Index& index) : fanout_(index) {}

  // The range must not be empty.
  BLOCKFM_INLINE void push(Range range, const State& state) {
    if (size_ == waiting_.size()) [[unlikely]] {
      grow();
    }
    waiting_[size_++] = {range, state};
  }

  // rules.choicesOf(state) names the symbols worth trying. rules.follow(state, step) hears of each that is
  // there, and of some others, and pushes what goes on.
  template <class Rules>
  void run(Rules& rules, Budget& budget) {
    std::array<State, kBranchesAtOnce> states;
    while (size_ > 0) {
      const size_t count = std::min(size_, kBranchesAtOnce);
      const uint64_t before = fanout_.work();
      size_ -= count;
      const Branch* branches = &waiting_[size_];
      for (uint32_t i = 0; i < count; ++i) {
        states[i] = branches[i].state;
        fanout_.add(branches[i].range, rules.choicesOf(states[i]), i);
      }
      for (const Step& step : fanout_.run()) rules.follow(states[step.tag], step);
      budget.spend((fanout_.work() - before + kStepsPerRound) * kWalkStepCost);
    }
  }

 private:
  static constexpr size_t kBranchesAtOnce = 2 * kBatch;
  static constexpr size_t kMostWaiting = size_t{1} << 22;
  static constexpr uint64_t kStepsPerRound = 4;  // what an empty round costs

  struct Branch {
    Range range;
    State state;
  };

  BLOCKFM_NOINLINE void grow() {
    if (size_ >= kMostWaiting) throw TooBroad();
    waiting_.resize(std::max<size_t>(16, 2 * size_));
  }

  Fanout fanout_;
  std::vector<Branch> waiting_;
  size_t size_ = 0;
};

}  // namespace blockfm
