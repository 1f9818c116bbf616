// The distinct symbols that follow many ranges, each with the range that it leads to.
//
// All of it runs on the batched kernel, in whichever of two ways takes fewer steps: an LF step for each row
// of a narrow range, or a search step for each symbol that may be there. A block's head lists its symbols,
// and boosting keeps that list short, so few of those steps find nothing.
#pragma once

#include <array>
#include <vector>

#include "search/index.h"
#include "search/symbol_set.h"

namespace blockfm {

// The symbols that a caller wants to hear of, less those that the index lacks.
struct Choices {
  static constexpr size_t kFew = 4;

  Choices(SymbolSet wanted, const Alphabet& alphabet);

  SymbolSet all;
  uint32_t count;
  std::array<Symbol, kFew> few{};  // all of them, if they fit
};

class Fanout {
 public:
  explicit Fanout(const Index& index) : index_(index) {}

  // The range must not be empty.
  BLOCKFM_INLINE void add(Range range, const Choices& choices, uint32_t tag) {
    if (choices.count > Choices::kFew) return addBroad(range, choices, tag);
    if (range.size() <= choices.count) return readRows(range, tag);
    if (choices.count == 2 && range.size() <= kNarrow && choices.few[0] != kBoundary)
      return addPair({range, choices.few[1], tag}, choices.few[0]);
    for (uint32_t i = 0; i < choices.count; ++i) tryStep({range, choices.few[i], tag});
  }

  // What follows the ranges added since the last call, under their tags, which must differ. Each wanted
  // symbol that follows is there once, and others may be too. Only a boundary may come twice: the end of the
  // whole text leads to row 0. The order is arbitrary but repeatable. Valid until the next `add`.
  std::span<const Step> run();

  // Steps of the kernel so far.
  uint64_t work() const { return work_; }

 private:
  // A range this narrow mostly goes on in one way. Of two symbols, such as the cases of a letter, the second
  // is then tried only if the first leaves rows over.
  static constexpr uint64_t kNarrow = 4096;

  struct Broad {
    Range range;
    SymbolSet wanted;
    uint32_t tag;
  };

  BLOCKFM_INLINE void tryStep(const Step& step) {
    steps_[stepCount_] = step;
    if (++stepCount_ == kBatch) runSteps();
  }

  BLOCKFM_INLINE void addPair(const Step& first, Symbol second) {
    firsts_[pairCount_] = first;
    seconds_[pairCount_] = {first.range, second, first.tag};
    if (++pairCount_ == kBatch) runPairs();
  }

  BLOCKFM_INLINE void readRows(Range range, uint32_t tag) {
    for (uint64_t row = range.lo; row < range.hi; ++row) {
      moves_[moveCount_] = {row, 0, tag};
      if (++moveCount_ == kBatch) runMoves();
    }
  }

  void addBroad(Range range, const Choices& choices, uint32_t tag);
  void narrowDown(const Broad& broad);
  void runPairs();
  void runSteps();
  void extendAndKeep(std::span<Step> steps);
  void runMoves();
  void crossBoundaries();
  Step* roomForFound(size_t more);

  const Index& index_;
  std::vector<Broad> broad_;
  std::array<Step, kBatch> steps_;
  std::array<Step, kBatch> firsts_;
  std::array<Step, kBatch> seconds_;
  std::array<Move, kBatch> moves_;
  size_t pairCount_ = 0;
  size_t stepCount_ = 0;
  size_t moveCount_ = 0;
  std::vector<Step> found_;
  size_t foundCount_ = 0;
  std::array<uint32_t, kSymbols> lastFound_{};  // for each symbol, where an LF step last put it
  uint64_t work_ = 0;
};

// The bytes that follow a pattern in some files.
class NextBytes {
 public:
  void add(const Index& index, ByteView pattern);

  // 256 * count + 255 - byte for each, descending: the commonest first, and equal counts by byte.
  std::span<const uint64_t> sortedKeys();

 private:
  std::array<uint64_t, 256> keys_;
  std::array<uint16_t, 256> places_{};  // in keys_, from 1
  uint16_t size_ = 0;
};

}  // namespace blockfm
