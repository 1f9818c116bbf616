// Threads that share the loops of one long job. A loop is cut into tiles, which the threads claim in order.
// Nobody waits for a thread that holds no tile, so one that is slow to wake, or never started, costs nothing.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <span>

#include "platform/control.h"
#include "platform/phase_log.h"
#include "platform/thread_pool.h"

namespace blockfm {

struct Tile {
  int64_t index;
  int64_t begin;
  int64_t end;
  size_t member;  // which thread runs it, below Team::size

  int64_t size() const { return end - begin; }
};

class Team {
 public:
  // Tens of microseconds of work, with buffers that stay in a core's own cache.
  static constexpr int64_t kGrain = 1 << 14;

  // The calling thread is one of the `threads`. The others start with the first loop of several tiles.
  // Every tile size derives from `grain`, so a small one takes small inputs down the parallel paths.
  explicit Team(size_t threads, int64_t grain = kGrain);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  size_t size() const { return size_; }
  int64_t grain() const { return grain_; }
  PhaseLog& log() { return log_; }

  // Calls visit(tile) on tiles of `step` that cover [0, count), and returns when all are done. After a
  // cancellation or an exception no more are claimed, and the first failure is thrown here.
  template <class Visit>
  void run(int64_t count, int64_t step, ProgressMeter meter, const Visit& visit) {
    runLoop({count, step, &meter, &visit,
             [](const void* body, const Tile& tile) { (*static_cast<const Visit*>(body))(tile); }});
  }

  // Runs `act` after that of every earlier tile. Either all tiles of a loop take their turn, once and
  // without throwing before it, or none does.
  template <class Act>
  void inTurn(const Tile& tile, Act act) {
    const PhaseLog::Time start = awaitTurn(tile.index);
    act();
    passTurn(start);
  }

  // Its tiles are large, because two threads that first touch one huge page both clear it.
  template <class T>
  void zero(std::span<T> area, ProgressMeter meter) {
    run(std::ssize(area), 256 * grain_ / sizeof(T), meter.part(0),
        [&](const Tile& tile) { std::fill_n(area.data() + tile.begin, tile.size(), T{}); });
  }

 private:
  struct Loop {
    int64_t count;
    int64_t step;
    const ProgressMeter* meter;
    const void* body;
    void (*call)(const void*, const Tile&);

    void runTile(int64_t index, size_t member) const;
  };

  void runLoop(const Loop& loop);
  void startHelpers();
  void help(size_t member);
  void claimTiles(size_t member);
  PhaseLog::Time awaitTurn(int64_t index);
  void passTurn(PhaseLog::Time start);
  template <class Ready>
  void await(Ready ready);
  void wakeSleepers();

  const size_t size_;
  const int64_t grain_;
  PhaseLog log_;
  bool started_ = false;

  // Tiles are numbered on from loop to loop, so a late thread cannot mistake one loop for another.
  Loop loop_{};
  int64_t firstTile_ = 0;
  std::atomic<int64_t> offered_{0};
  std::atomic<int64_t> claimed_{0};
  std::atomic<int64_t> finished_{0};
  std::atomic<int64_t> turn_{0};
  double secondsInTurns_ = 0;

  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
  std::atomic<bool> stopping_{false};
  std::atomic<int> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable wake_;
  ThreadPool helpers_;
};

}  // namespace blockfm
