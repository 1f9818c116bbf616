#pragma once

#include "platform/control.h"

namespace blockfm {

// Work is counted in bytes decoded. A step of a walk takes about as long as this many.
constexpr uint64_t kWalkStepCost = 3;

class TooBroad : public Error {
 public:
  TooBroad()
      : Error("ERR_TOO_LARGE",
              "the query is too broad for this index; give it a longer or rarer literal part, allow fewer "
              "errors, or use grep, which scans") {}
};

// Ends work that is cancelled, or that goes on for too long.
class Budget {
 public:
  Budget(const Control& control, uint64_t work) : control_(control), left_(work) {}

  const Control& control() const { return control_; }
  uint64_t left() const { return left_; }
  void reset(uint64_t work) { left_ = work; }

  void spend(uint64_t work) {
    control_.check();
    if (work > left_) throw TooBroad();
    left_ -= work;
  }

 private:
  const Control& control_;
  uint64_t left_;
};

}  // namespace blockfm
