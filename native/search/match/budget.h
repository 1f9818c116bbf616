#pragma once

#include "platform/control.h"
#include "store/bytes.h"

namespace blockfm {

// Work is counted in bytes decoded. A step of a walk takes about as long as this many.
constexpr uint64_t kWalkStepCost = 3;

class TooBroad : public Error {
 public:
  TooBroad() : TooBroad(std::string("the query")) {}

  // Names the pattern, since it may be one of millions.
  explicit TooBroad(ByteView pattern)
      : TooBroad("the pattern '" +
                 std::string(pattern.begin(), pattern.begin() + std::min(pattern.size(), kShown)) +
                 (pattern.size() > kShown ? "...'" : "'")) {}

 private:
  static constexpr size_t kShown = 64;

  explicit TooBroad(const std::string& subject)
      : Error("ERR_TOO_LARGE",
              subject +
                  " is too broad for this index; give it a longer or rarer literal part, allow "
                  "fewer errors, or use grep, which scans") {}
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
