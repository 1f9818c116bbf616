#pragma once

#include <optional>

#include "platform/control.h"
#include "platform/team.h"

namespace blockfm {

// The threads that one query may use, and its means to stop. A small query starts none.
class QueryThreads {
 public:
  QueryThreads(Control& control, size_t threads) : control_(control), threads_(threads) {}

  const Control& control() const { return control_; }

  // Calls visit(begin, end) on stretches that cover [0, count), of at least `fewest` where they are shared.
  // Each stretch ends with a batch that runs dry, so there are only enough to even out the threads' work.
  template <class Visit>
  void share(uint64_t count, uint64_t fewest, const Visit& visit) {
    const uint64_t rounds = std::min(kStretchesPerThread, count / fewest / threads_);
    const uint64_t stretches = rounds > 0 ? rounds * threads_ : count / fewest;
    if (threads_ == 1 || stretches <= 1) return visit(0, count);
    if (!team_) team_.emplace(threads_);
    team_->run(static_cast<int64_t>(count), static_cast<int64_t>((count + stretches - 1) / stretches),
               {control_, 0}, [&](const Tile& tile) { visit(tile.begin, tile.end); });
  }

 private:
  static constexpr uint64_t kStretchesPerThread = 16;

  Control& control_;
  size_t threads_;
  std::optional<Team> team_;
};

}  // namespace blockfm
