// The walk behind `mismatches` and `dna`.
//
// Errors near the start of a pattern are what cost, because nearly every short string occurs. So a pattern
// with K mismatches is cut into K + 1 pieces, and searched once from the start of each: with no error in
// that piece, at most one by the end of the next, and so on. Every match passes one of those searches (the
// suffix filter of Kärkkäinen and Na). The first of them finds whole matches. The others find candidates,
// whose skipped start has to be checked in the text.
#pragma once

#include "search/match/pattern_finders.h"
#include "search/match/pattern_groups.h"
#include "search/match/walker.h"

namespace blockfm {

// What each byte of a pattern matches in one index. Worked out when first needed.
class Meanings {
 public:
  Meanings(const Alphabet& alphabet, ByteView bitmaps)
      : alphabet_(alphabet), bitmaps_(bitmaps), anyByte_(SymbolSet::allBytes(), alphabet) {}

  void prepare(ByteView pattern) {
    for (const uint8_t byte : pattern) {
      if (places_[byte] != 0) continue;
      SymbolSet itself;
      itself.add(symbolOf(byte));
      known_.emplace_back(bitmaps_.empty() ? itself : SymbolSet::ofBitmap(&bitmaps_[32 * size_t{byte}]),
                          alphabet_);
      places_[byte] = static_cast<uint16_t>(known_.size());
    }
  }

  const Choices& of(uint8_t byte) const { return known_[places_[byte] - 1]; }
  const Choices& anyByte() const { return anyByte_; }

 private:
  const Alphabet& alphabet_;
  ByteView bitmaps_;
  Choices anyByte_;
  std::vector<Choices> known_;
  std::array<uint16_t, 256> places_{};
};

// A pattern as it reads on one strand.
struct Probe {
  static constexpr uint32_t kNoCut = UINT32_MAX;

  ByteView bytes;
  uint32_t query;
  bool isReverse;
  std::array<uint32_t, kMostErrors> cuts;  // where the pieces after the first start. Zeros: one search
  uint64_t exactHits = 0;

  uint32_t startOf(unsigned piece) const { return piece == 0 ? 0 : cuts[piece - 1]; }
  unsigned pieceAt(uint32_t at) const {
    return static_cast<unsigned>(at >= cuts[0]) + static_cast<unsigned>(at >= cuts[1]) +
           static_cast<unsigned>(at >= cuts[2]);
  }
};

// Rows that end with a match of a probe from one of its pieces on.
struct Candidates {
  RowRun run;
  uint32_t probe;
  uint8_t piece;
};

class MismatchWalk {
 public:
  struct State {
    uint32_t probe;
    uint32_t at;
    uint8_t firstPiece;
    uint8_t errors;
    bool mayErr;
  };

  struct Tally {
    uint64_t mostSteps = 0;
    uint64_t steps = 0;
    uint64_t hits = 0;
    uint64_t candidates = 0;
    bool gaveUp = false;
  };

  struct Limits {
    uint32_t firstQuery;
    uint32_t queries;
    uint64_t mostCandidates;  // for each query
    bool keepsHits;
  };

  MismatchWalk(const Index& index, const Meanings& meanings, Limits limits)
      : index_(index), meanings_(meanings), limits_(limits), tallies_(limits.queries), walker_(index) {}

  const std::vector<Probe>& probes() const { return probes_; }
  const Tally& tallyOf(uint32_t query) const { return tallies_[query - limits_.firstQuery]; }
  std::vector<RowRun>& runs() { return runs_; }
  std::vector<Candidates>& candidates() { return candidates_; }

  // `mostSteps` is for all probes of the query together.
  void add(const Probe& probe, uint64_t mostSteps) {
    tallies_[probe.query - limits_.firstQuery].mostSteps = mostSteps;
    const auto number = static_cast<uint32_t>(probes_.size());
    probes_.push_back(probe);
    walker_.push(index_.allRows(), {number, 0, 0, 0, probe.pieceAt(0) > 0});
    for (uint8_t piece = 1; piece <= kMostErrors; ++piece) {
      const uint32_t start = probe.startOf(piece);
      if (start != 0 && start != Probe::kNoCut)
        walker_.push(index_.allRows(), {number, start, piece, 0, false});
    }
  }

  void run(const Control& control) {
    Budget unbounded(control, UINT64_MAX);
    walker_.run(*this, unbounded);
    dropKnownCandidates();
  }

  const Choices& choicesOf(const State& state) const {
    return state.mayErr ? meanings_.anyByte() : meanings_.of(probes_[state.probe].bytes[state.at]);
  }

  BLOCKFM_INLINE void follow(State state, const Step& step) {
    const Probe& probe = probes_[state.probe];
    const bool differs = !meanings_.of(probe.bytes[state.at]).all.has(step.symbol);
    if (differs && (!state.mayErr || step.symbol == kBoundary)) return;
    Tally& tally = tallies_[probe.query - limits_.firstQuery];
    tally.gaveUp |= ++tally.steps > tally.mostSteps;
    if (tally.gaveUp) return;
    state.errors += static_cast<uint8_t>(differs);
    if (++state.at == probe.bytes.size()) return report(state, step.range, tally);
    state.mayErr = probe.pieceAt(state.at) > unsigned{state.firstPiece} + state.errors;
    walker_.push(step.range, state);
  }

 private:
  // Every exact hit is a candidate of each later search too. Often there are no others.
  void dropKnownCandidates() {
    std::vector<std::array<uint64_t, kMostErrors + 1>> flawless(probes_.size());
    for (const Candidates& some : candidates_)
      flawless[some.probe][some.piece] += some.run.facts.errors == 0 ? some.run.rows.size() : 0;
    std::erase_if(candidates_, [&](const Candidates& some) {
      Tally& tally = tallies_[some.run.facts.query - limits_.firstQuery];
      const bool isKnown =
          some.run.facts.errors == 0 && flawless[some.probe][some.piece] == probes_[some.probe].exactHits;
      if (isKnown) tally.candidates -= some.run.rows.size();
      return isKnown;
    });
  }

  void report(const State& state, Range rows, Tally& tally) {
    Probe& probe = probes_[state.probe];
    const RowRun run{rows, state.at, {probe.query, state.at, state.errors, probe.isReverse}};
    if (state.firstPiece == 0) {
      tally.hits += rows.size();
      if (state.errors == 0) probe.exactHits += rows.size();
      if (limits_.keepsHits) keepInGroup(runs_, run);
      return;
    }
    tally.candidates += rows.size();
    tally.gaveUp = tally.candidates > limits_.mostCandidates;
    keepInGroup(candidates_, {run, state.probe, state.firstPiece});
  }

  const Index& index_;
  const Meanings& meanings_;
  Limits limits_;
  std::vector<Probe> probes_;
  std::vector<Tally> tallies_;
  std::vector<RowRun> runs_;
  std::vector<Candidates> candidates_;
  Walker<State> walker_;
};

}  // namespace blockfm
