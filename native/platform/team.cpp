#include "platform/team.h"

#include <utility>

#include "platform/compiler.h"

namespace blockfm {
namespace {

// About as long as a tile takes. A longer wait means that a thread has lost its core, and can use this one.
constexpr double kSpinSeconds = 100e-6;
constexpr int kSpinsBetweenClockReads = 32;

}  // namespace

Team::Team(size_t threads, int64_t grain) : size_(threads), grain_(grain), helpers_(threads - 1) {
  require(threads > 0 && grain > 0 && grain <= 1 << 16, "a team needs a thread, and a grain up to 2^16");
}

Team::~Team() {
  stopping_ = true;
  wakeSleepers();
  helpers_.stop();
}

template <class Ready>
void Team::await(Ready ready) {
  if (ready()) return;
  for (const PhaseLog::Time start = PhaseLog::now(); PhaseLog::secondsSince(start) < kSpinSeconds;) {
    for (int spin = 0; spin < kSpinsBetweenClockReads; ++spin) {
      if (ready()) return;
      relax();
    }
  }
  std::unique_lock lock(mutex_);
  ++sleepers_;
  wake_.wait(lock, ready);
  --sleepers_;
}

void Team::wakeSleepers() {
  if (sleepers_ == 0) return;
  // Once the lock has been free, whoever counted itself is really asleep.
  { const std::lock_guard lock(mutex_); }
  wake_.notify_all();
}

void Team::Loop::runTile(int64_t index, size_t member) const {
  const Tile tile{index, index * step, std::min(count, (index + 1) * step), member};
  call(body, tile);
  meter->share(tile.size(), count).finish();
}

void Team::runLoop(const Loop& loop) {
  const int64_t tiles = (loop.count + loop.step - 1) / loop.step;
  const PhaseLog::Time start = PhaseLog::now();
  turn_ = 0;
  secondsInTurns_ = 0;
  if (tiles <= 1 || size_ == 1) {
    for (int64_t index = 0; index < tiles; ++index) loop.runTile(index, 0);
  } else {
    if (!std::exchange(started_, true)) startHelpers();
    loop_ = loop;
    firstTile_ = offered_;
    const int64_t end = firstTile_ + tiles;
    offered_ = end;
    wakeSleepers();
    claimTiles(0);
    // A failure leaves tiles unclaimed.
    finished_ += end - claimed_.exchange(end);
    await([&] { return finished_ == end; });
    if (failed_.exchange(false)) std::rethrow_exception(std::exchange(failure_, nullptr));
  }
  if (tiles > 1) log_.addShared(PhaseLog::secondsSince(start) - secondsInTurns_);
}

void Team::startHelpers() {
  try {
    for (size_t member = 1; member < size_; ++member) helpers_.submit([this, member] { help(member); });
  } catch (const Error&) {
    // The system refused a thread. Those that there are claim all the tiles.
    return;
  }
}

void Team::help(size_t member) {
  while (!stopping_) {
    claimTiles(member);
    await([&] { return stopping_ || (claimed_ < offered_ && !failed_); });
  }
}

void Team::claimTiles(size_t member) {
  for (int64_t tile = claimed_; tile < offered_ && !failed_;) {
    if (!claimed_.compare_exchange_weak(tile, tile + 1)) continue;
    try {
      loop_.runTile(tile - firstTile_, member);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
    if (++finished_ == offered_) wakeSleepers();
    tile = claimed_;
  }
}

PhaseLog::Time Team::awaitTurn(int64_t index) {
  await([&] { return turn_ == index; });
  return PhaseLog::now();
}

void Team::passTurn(PhaseLog::Time start) {
  secondsInTurns_ += PhaseLog::secondsSince(start);
  ++turn_;
  wakeSleepers();
}

}  // namespace blockfm
