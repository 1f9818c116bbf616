#include "search/fanout.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "search/count.h"

namespace blockfm {
namespace {

// Reading this many rows is quicker than looking up the symbols of their block.
constexpr uint64_t kFewRows = 4;

}  // namespace

Choices::Choices(SymbolSet wanted, const Alphabet& alphabet)
    : all(wanted &= SymbolSet::of(alphabet)), count(all.size()) {
  if (count > kFew) return;
  size_t listed = 0;
  all.forEach([&](Symbol symbol) { few[listed++] = symbol; });
}

void Fanout::addBroad(Range range, const Choices& choices, uint32_t tag) {
  if (range.size() <= kFewRows) return readRows(range, tag);
  index_.rows->blocks.prefetchHead(range.lo);
  broad_.push_back({range, choices.all, tag});
}

void Fanout::narrowDown(const Broad& broad) {
  std::array<Symbol, kSymbols> symbols;
  size_t count = 0;
  index_.rows->blocks.keepSymbolsNear(broad.range, broad.wanted).forEach([&](Symbol symbol) {
    symbols[count++] = symbol;
  });
  if (broad.range.size() <= count) return readRows(broad.range, broad.tag);
  for (const Symbol symbol : std::span(symbols).first(count)) tryStep({broad.range, symbol, broad.tag});
}

std::span<const Step> Fanout::run() {
  for (const Broad& broad : broad_) narrowDown(broad);
  broad_.clear();
  if (pairCount_ > 0) runPairs();
  if (stepCount_ > 0) runSteps();
  if (moveCount_ > 0) runMoves();
  return {found_.data(), std::exchange(foundCount_, 0)};
}

Step* Fanout::roomForFound(size_t more) {
  if (found_.size() < foundCount_ + more) found_.resize(foundCount_ + more);
  return found_.data();
}

// These steps need their rows from before, so they go apart.
void Fanout::crossBoundaries() {
  Step* found = roomForFound(2 * stepCount_);
  std::array<Step, kBatch> crossing;
  std::array<Range, kBatch> before;
  size_t count = 0;
  for (size_t i = stepCount_; i-- > 0;) {
    if (steps_[i].symbol != kBoundary) continue;
    before[count] = steps_[i].range;
    crossing[count++] = std::exchange(steps_[i], steps_[stepCount_ - 1]);
    --stepCount_;
  }
  index_.bwt.extend({crossing.data(), count});
  const IndexFile& file = index_.file;
  for (size_t i = 0; i < count; ++i) {
    const Range after{file.edgeAfterBoundary(before[i].lo, crossing[i].range.lo),
                      file.edgeAfterBoundary(before[i].hi, crossing[i].range.hi)};
    if (after.lo < after.hi) {
      if (after.hi > file.rows()) file.tree().failInconsistent();
      found[foundCount_++] = {after, kBoundary, crossing[i].tag};
    }
    if (file.header().terminatorRow - before[i].lo < before[i].size())
      found[foundCount_++] = {{0, 1}, kBoundary, crossing[i].tag};
  }
}

void Fanout::runSteps() {
  work_ += stepCount_;
  bool crosses = false;
  for (const Step& step : std::span(steps_).first(stepCount_)) crosses |= step.symbol == kBoundary;
  if (crosses) crossBoundaries();
  extendAndKeep(std::span(steps_).first(std::exchange(stepCount_, 0)));
}

void Fanout::runPairs() {
  const size_t count = std::exchange(pairCount_, 0);
  work_ += count;
  extendAndKeep(std::span(firsts_).first(count));
  for (size_t i = 0; i < count; ++i) {
    steps_[stepCount_] = seconds_[i];
    stepCount_ += static_cast<size_t>(firsts_[i].range.size() != seconds_[i].range.size());
    if (stepCount_ == kBatch) runSteps();
  }
}

void Fanout::extendAndKeep(std::span<Step> steps) {
  index_.bwt.tryExtend(steps);
  Step* found = roomForFound(steps.size());
  size_t count = foundCount_;
  for (const Step& step : steps) {
    found[count] = step;
    count += static_cast<size_t>(step.range.lo != step.range.hi);
  }
  foundCount_ = count;
}

// The rows of a range that hold one symbol lead to neighbouring rows, in order.
void Fanout::runMoves() {
  Step* found = roomForFound(moveCount_);
  work_ += moveCount_;
  const std::span<Move> moves = std::span(moves_).first(std::exchange(moveCount_, 0));
  index_.bwt.advance(moves);
  size_t count = foundCount_;
  for (const Move& move : moves) {
    const uint32_t last = lastFound_[move.symbol];
    if (last < count && found[last].tag == move.tag && found[last].range.hi == move.row &&
        found[last].symbol == move.symbol) {
      ++found[last].range.hi;
      continue;
    }
    if (move.row != 0) lastFound_[move.symbol] = static_cast<uint32_t>(count);
    found[count++] = {{move.row, move.row + 1}, move.symbol, move.tag};
  }
  foundCount_ = count;
}

void NextBytes::add(const Index& index, ByteView pattern) {
  const Range range = findRange(index, pattern, Control());
  if (range.size() == 0) return;
  Fanout fanout(index);
  fanout.add(range, Choices(SymbolSet::allBytes(), index.file.alphabet()), 0);
  for (const Step& step : fanout.run()) {
    if (step.symbol == kBoundary) continue;
    uint16_t& place = places_[step.symbol - 1];
    if (place == 0) {
      keys_[size_] = 256 - step.symbol;
      place = ++size_;
    }
    keys_[place - 1] += 256 * step.range.size();
  }
}

std::span<const uint64_t> NextBytes::sortedKeys() {
  std::sort(keys_.begin(), keys_.begin() + size_, std::greater());
  return std::span(keys_).first(size_);
}

}  // namespace blockfm
