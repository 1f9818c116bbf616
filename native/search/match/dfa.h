// A program made deterministic as far as the text needs. A state is a set of the program's nodes, so a
// step takes one look-up, or time linear in the program when it is new.
//
// A test needs the glyph after it, so it is passed only when that glyph is read. A match is therefore known
// for sure one glyph late.
#pragma once

#include <string>
#include <unordered_map>

#include "search/match/budget.h"
#include "search/match/program.h"

namespace blockfm {

class Dfa {
 public:
  using State = uint32_t;
  static constexpr uint8_t kNoMatch = 0xff;

  enum class Use {
    kWalk,     // forward. States stay valid, and too many are TooBroad
    kForward,  // in these two, any call may forget all states but the one that it returns
    kBackward,
  };

  enum class Start : uint8_t {
    kWithin,    // the next glyph is any part of a match
    kHere,      // it is the first of one
    kAnywhere,  // it and each later one may be
  };

  // The first two are the fewest errors of a match that is not empty, or kNoMatch.
  struct Facts {
    uint8_t endedBefore;  // before the last glyph
    uint8_t endsHere;     // after it, whatever follows
    bool isSpent;         // no other match can end later
  };

  Dfa(const Program& program, Use use, Budget& budget);

  // `kind` is that of the glyph before the first to be read.
  State start(Start start, uint8_t kind);

  BLOCKFM_INLINE State next(State state, Glyph glyph) {
    const State known = table_[state * program_.classes() + program_.classOf(glyph)];
    return known != kUnknown ? known : learn(state, glyph);
  }

  Facts factsOf(State state) const { return facts_[state]; }

  // Those that may lead to a match.
  SymbolSet symbolsAfter(State state);

  // Changes when states are forgotten.
  uint64_t generation() const { return generation_; }

 private:
  static constexpr State kUnknown = UINT32_MAX;

  // The first element is a packed Header, and the others are nodes, ascending.
  using Key = std::u32string;

  struct Header {
    Start start;
    uint8_t kind;
    uint8_t endedBefore;
    uint8_t unused;
  };

  BLOCKFM_NOINLINE State learn(State state, Glyph glyph);
  State intern(Header header, const std::vector<uint32_t>& nodes);
  void beginSet(std::vector<uint32_t>& nodes);
  void include(std::vector<uint32_t>& nodes, uint32_t node);
  template <class Passes>
  void close(std::vector<uint32_t>& nodes, size_t from, Passes passes);
  uint8_t errorsAt(uint32_t node) const;

  const Program& program_;
  const Program::Graph& graph_;
  Use use_;
  Budget& budget_;
  std::unordered_map<Key, State> states_;
  std::vector<const Key*> keys_;
  std::vector<Facts> facts_;
  std::vector<State> table_;
  std::array<State, size_t{3} * Program::kKinds> starts_{};
  size_t bytes_ = 0;
  uint64_t generation_ = 0;

  std::vector<uint64_t> stamps_;  // of the last set that each node was in
  uint64_t stamp_ = 0;
  std::vector<uint32_t> before_;
  std::vector<uint32_t> after_;
};

}  // namespace blockfm
