#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

namespace blockfm {

// Where a job's time goes, and how much of it more threads could not shorten. The benchmarks read it.
class PhaseLog {
 public:
  using Time = std::chrono::steady_clock::time_point;

  struct Phase {
    std::string name;
    double seconds = 0;
    double sharedSeconds = 0;  // in loops that any number of threads can share
  };

  static Time now() { return std::chrono::steady_clock::now(); }
  static double secondsSince(Time start) { return std::chrono::duration<double>(now() - start).count(); }

  // Ends the phase under way. A name that comes again adds to its entry.
  void enter(const std::string& name) {
    settle();
    const auto named = [&](const Phase& phase) { return phase.name == name; };
    current_ = std::find_if(phases_.begin(), phases_.end(), named) - phases_.begin();
    if (current_ == phases_.size()) phases_.push_back({name});
  }

  void addShared(double seconds) {
    if (!phases_.empty()) phases_[current_].sharedSeconds += seconds;
  }

  const std::vector<Phase>& phases() {
    settle();
    return phases_;
  }

 private:
  void settle() {
    if (!phases_.empty()) phases_[current_].seconds += secondsSince(since_);
    since_ = now();
  }

  std::vector<Phase> phases_;
  size_t current_ = 0;
  Time since_;
};

}  // namespace blockfm
