#include "search/match/program_walk.h"

#include <deque>
#include <map>

#include "search/match/dfa.h"
#include "search/match/walker.h"

namespace blockfm {
namespace {

class ProgramWalk {
 public:
  // Bytes that may be the start of a wide character are held back until that is known.
  struct State {
    Dfa::State dfa;
    uint32_t depth;
    uint8_t heldCount;
    std::array<uint8_t, Program::kLongestWide> held;
  };

  ProgramWalk(const Index& index, const Program& program, MatchFacts facts, Findings& findings,
              Budget& budget)
      : index_(index),
        program_(program),
        facts_(facts),
        findings_(findings),
        budget_(budget),
        dfa_(program, Dfa::Use::kWalk, budget),
        walker_(index) {}

  void run() {
    pushRoots();
    walker_.run(*this, budget_);
  }

  const Choices& choicesOf(const State& state) {
    const size_t place = state.heldCount > 0 ? 0 : size_t{state.dfa} + 1;
    if (place >= choices_.size()) choices_.resize(2 * place + 1);
    if (choices_[place] == nullptr) [[unlikely]] {
      choices_[place] = &store_.emplace_back(
          place == 0 ? SymbolSet::allSymbols() : dfa_.symbolsAfter(state.dfa), index_.file.alphabet());
    }
    return *choices_[place];
  }

  BLOCKFM_INLINE void follow(State state, const Step& step) {
    const auto symbol = static_cast<Symbol>(step.symbol);
    if (++state.depth == UINT32_MAX) throw TooBroad();
    if (!program_.wide().empty() && (state.heldCount > 0 || symbol > symbolOf(0x7f))) [[unlikely]] {
      return followWide(state, symbol, step.range);
    }
    state.dfa = dfa_.next(state.dfa, symbol);
    const Dfa::Facts facts = dfa_.factsOf(state.dfa);
    if (facts.endsHere != Dfa::kNoMatch) {
      report(state, step.range, facts.isSpent ? state.depth : 0, facts.endsHere);
    } else if (facts.endedBefore != Dfa::kNoMatch) {
      report(state, step.range, facts.isSpent ? state.depth - 1 : 0, facts.endedBefore);
    } else if (!facts.isSpent) {
      walker_.push(step.range, state);
    }
  }

 private:
  // Rows are sorted by what comes before them, so those after each kind of character form a few ranges.
  void pushRoots() {
    const Alphabet& alphabet = index_.file.alphabet();
    std::map<uint64_t, uint8_t> kindFrom{{0, Program::kEdgeKind}};
    uint8_t lastKind = Program::kEdgeKind;
    for (Symbol symbol = 1; symbol < kSymbols; ++symbol) {
      if (alphabet.counts()[symbol] > 0 && program_.kindOf(symbol) != lastKind)
        kindFrom[alphabet.firstRow(symbol)] = lastKind = program_.kindOf(symbol);
    }
    for (const Program::Wide& wide : program_.wide()) {
      const Range rows = findRange(index_, wide.bytes, budget_.control());
      if (rows.size() == 0) continue;
      kindFrom[rows.hi] = std::prev(kindFrom.upper_bound(rows.hi))->second;
      kindFrom[rows.lo] = wide.kind;
    }
    uint64_t end = alphabet.rows();
    for (auto from = kindFrom.rbegin(); from != kindFrom.rend(); end = from++->first) {
      if (from->first < end)
        walker_.push({from->first, end}, {dfa_.start(Dfa::Start::kHere, from->second), 0, 0, {}});
    }
  }

  // The wide character that starts with the held bytes.
  const Program::Wide* wideOf(const State& state) const {
    for (const Program::Wide& wide : program_.wide()) {
      if (state.heldCount <= wide.bytes.size() &&
          std::equal(state.held.begin(), state.held.begin() + state.heldCount, wide.bytes.begin()))
        return &wide;
    }
    return nullptr;
  }

  BLOCKFM_NOINLINE void followWide(State state, Symbol symbol, Range rows) {
    bool hasMatched = false;
    const auto read = [&](size_t glyph) {
      state.dfa = dfa_.next(state.dfa, static_cast<Glyph>(glyph));
      const Dfa::Facts facts = dfa_.factsOf(state.dfa);
      hasMatched |= facts.endsHere != Dfa::kNoMatch || facts.endedBefore != Dfa::kNoMatch;
    };
    // The boundary turns into a byte that UTF-8 never has.
    const auto hold = [&] {
      state.held[state.heldCount++] = byteOf(symbol);
      const Program::Wide* wide = wideOf(state);
      if (wide == nullptr) --state.heldCount;
      return wide;
    };
    const Program::Wide* wide = hold();
    if (wide == nullptr) {
      for (size_t i = 0; i < state.heldCount; ++i) read(symbolOf(state.held[i]));
      state.heldCount = 0;
      if (hold() == nullptr) read(symbol);
    } else if (state.heldCount == wide->bytes.size()) {
      for (size_t i = 0; i < state.heldCount; ++i) read(wide->firstGlyph + i);
      state.heldCount = 0;
    }
    if (hasMatched) return report(state, rows, 0, 0);
    if (!dfa_.factsOf(state.dfa).isSpent) walker_.push(rows, state);
  }

  void report(const State& state, Range rows, uint32_t length, uint8_t errors) {
    findings_.add(RowRun{rows, state.depth, {facts_.query, length, errors, facts_.isReverse}});
  }

  const Index& index_;
  const Program& program_;
  MatchFacts facts_;
  Findings& findings_;
  Budget& budget_;
  Dfa dfa_;
  std::deque<Choices> store_;
  std::vector<const Choices*> choices_;  // while bytes are held, and then for each state
  Walker<State> walker_;
};

}  // namespace

void walkProgram(const Index& index, const Program& program, MatchFacts facts, Findings& findings,
                 Budget& budget) {
  ProgramWalk(index, program, facts, findings, budget).run();
}

}  // namespace blockfm
