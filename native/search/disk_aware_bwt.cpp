// A prefetch of a page that is not in memory does nothing, so a batch would fault on such pages one by one.
// Asking the system for each page cures that, but costs a hundred times a warm step. So batches are watched:
//
//   warm      a batch is only timed. A slow one makes the index suspect.
//   suspect   a batch is the same, but the pages that it reads from disk are counted.
//   paging    batches go to the paging kernel, for as long as they read many pages.
#include "search/disk_aware_bwt.h"

#include <atomic>
#include <chrono>

#include "platform/file.h"

namespace blockfm {
namespace {

constexpr std::chrono::microseconds kSlowBatch{250};

// A read takes about as long as asking for the pages of thirty steps.
constexpr uint64_t kStepsPerPage = 16;

class DiskAwareBwt final : public Bwt {
 public:
  DiskAwareBwt(const Blocks& blocks, const Kernel& kernel)
      : blocks_(blocks), warm_(kernel.open(blocks)), paging_(pagingKernel().open(blocks)) {}

  void extend(std::span<Step> steps) const override { extendBy(&Bwt::extend, steps); }
  void tryExtend(std::span<Step> steps) const override { extendBy(&Bwt::tryExtend, steps); }

  size_t narrow(Range& range, ByteView bytes) const override { return warm_->narrow(range, bytes); }

  void advance(std::span<Move> moves) const override {
    watch(moves.size(), [&](bool pages) {
      if (!pages) return warm_->advance(moves);
      for (const Move& move : moves) blocks_.request(move.row);
      paging_->advance(moves);
    });
  }

  bool isPaging() const override { return state_.load(std::memory_order_relaxed) == State::kPaging; }

 private:
  enum class State { kWarm, kSuspect, kPaging };

  void extendBy(void (Bwt::*way)(std::span<Step>) const, std::span<Step> steps) const {
    watch(steps.size(), [&](bool pages) {
      if (!pages) return (*warm_.*way)(steps);
      for (const Step& step : steps) {
        blocks_.request(step.range.lo);
        blocks_.request(step.range.hi);
      }
      (*paging_.*way)(steps);
    });
  }

  template <class Batch>
  void watch(size_t steps, Batch batch) const {
    const State state = state_.load(std::memory_order_relaxed);
    const uint64_t pagesBefore = state == State::kWarm ? 0 : pagesReadFromDisk();
    const auto start = std::chrono::steady_clock::now();
    batch(state == State::kPaging);
    State next = std::chrono::steady_clock::now() - start > kSlowBatch ? State::kSuspect : State::kWarm;
    if (state != State::kWarm && pagesReadFromDisk() - pagesBefore > steps / kStepsPerPage)
      next = State::kPaging;
    if (next != state) state_.store(next, std::memory_order_relaxed);
  }

  const Blocks& blocks_;
  const std::unique_ptr<const Bwt> warm_;
  const std::unique_ptr<const Bwt> paging_;
  mutable std::atomic<State> state_{State::kSuspect};
};

}  // namespace

std::unique_ptr<Bwt> openDiskAware(const Blocks& blocks, const Kernel& kernel) {
  if (!blocks.file().storage().isMapped() || !blocks.haveFixedSize()) return kernel.open(blocks);
  return std::make_unique<DiskAwareBwt>(blocks, kernel);
}

}  // namespace blockfm
