#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

#include "platform/error.h"

namespace blockfm {

// Links long work to whoever waits for it: cancellation goes in, progress comes out.
class Control {
 public:
  void cancel() { cancelled_.store(true, std::memory_order_relaxed); }

  void check() const {
    if (cancelled_.load(std::memory_order_relaxed)) throw Error("ABORT_ERR", "The operation was aborted");
  }

  // Adds to the progress, in bytes of text, and stops here if cancelled.
  void advance(double bytes) {
    done_.fetch_add(static_cast<uint64_t>(bytes), std::memory_order_relaxed);
    check();
  }

  uint64_t done() const { return done_.load(std::memory_order_relaxed); }

 private:
  std::atomic<bool> cancelled_{false};
  std::atomic<uint64_t> done_{0};
};

// A part of a job's progress. Its loops run in stretches, so that they can stop within milliseconds.
class ProgressMeter {
 public:
  ProgressMeter(Control& control, double bytes) : control_(&control), bytes_(bytes) {}

  ProgressMeter part(double fraction) const { return {*control_, bytes_ * fraction}; }
  ProgressMeter share(int64_t some, int64_t all) const {
    return part(static_cast<double>(some) / static_cast<double>(all));
  }
  void check() const { control_->check(); }
  void finish() const { control_->advance(bytes_); }

  // Calls visit(begin, end) on stretches that cover [0, count), from left to right.
  template <class Visit>
  void forward(int64_t count, Visit visit) const {
    for (int64_t begin = 0; begin < count; begin += kStretch) {
      const int64_t end = std::min(count, begin + kStretch);
      visit(begin, end);
      share(end - begin, count).finish();
    }
  }

 private:
  static constexpr int64_t kStretch = 1 << 18;

  Control* control_;
  double bytes_;
};

}  // namespace blockfm
