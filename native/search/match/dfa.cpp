#include "search/match/dfa.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace blockfm {
namespace {

constexpr size_t kMostBytes = size_t{32} << 20;
constexpr size_t kBytesPerState = 192;  // besides its nodes and its row of the table

// A new step takes as long as decoding this many bytes, and one more for each node.
constexpr uint64_t kLearningCost = 16;

using Edge = Program::Edge;

}  // namespace

Dfa::Dfa(const Program& program, Use use, Budget& budget)
    : program_(program),
      graph_(use == Use::kBackward ? program.backward() : program.forward()),
      use_(use),
      budget_(budget) {
  starts_.fill(kUnknown);
}

Dfa::State Dfa::start(Start start, uint8_t kind) {
  State& known = starts_[static_cast<size_t>(start) * Program::kKinds + kind];
  if (known != kUnknown) return known;
  after_.resize(start == Start::kWithin ? program_.nodes() : 0);
  std::iota(after_.begin(), after_.end(), 0);
  return known = intern({start, kind, kNoMatch, 0}, after_);
}

SymbolSet Dfa::symbolsAfter(State state) {
  SymbolSet symbols;
  const Key& key = *keys_[state];
  bool isPlain = std::bit_cast<Header>(key[0]).start == Start::kWithin;
  for (const char32_t node : std::u32string_view(key).substr(1)) {
    for (const Edge& edge : graph_.from(node)) {
      if (edge.type() == Edge::kRead) symbols |= program_.set(edge.set());
      isPlain &= edge.type() != Edge::kTest;
    }
  }
  budget_.spend(kLearningCost + key.size());
  if (isPlain) return symbols;
  for (size_t glyph = 0; glyph < Program::kGlyphs; ++glyph) {
    const Facts facts = factsOf(next(state, static_cast<Glyph>(glyph)));
    if (!facts.isSpent || facts.endedBefore != kNoMatch || facts.endsHere != kNoMatch)
      symbols.add(program_.symbolIn(static_cast<Glyph>(glyph)));
  }
  return symbols;
}

void Dfa::beginSet(std::vector<uint32_t>& nodes) {
  stamps_.resize(program_.nodes());
  ++stamp_;
  nodes.clear();
}

void Dfa::include(std::vector<uint32_t>& nodes, uint32_t node) {
  if (stamps_[node] == stamp_) return;
  stamps_[node] = stamp_;
  nodes.push_back(node);
}

template <class Passes>
void Dfa::close(std::vector<uint32_t>& nodes, size_t from, Passes passes) {
  for (size_t i = from; i < nodes.size(); ++i) {
    for (const Edge& edge : graph_.from(nodes[i])) {
      if (edge.type() == Edge::kFree || (edge.type() == Edge::kTest && passes(edge))) include(nodes, edge.to);
    }
  }
}

uint8_t Dfa::errorsAt(uint32_t node) const {
  if (use_ == Use::kBackward) return node == 0 ? 0 : kNoMatch;
  return node - 1 < Program::kAcceptingNodes ? static_cast<uint8_t>(node - 1) : kNoMatch;
}

Dfa::State Dfa::learn(State state, Glyph glyph) {
  const Key& key = *keys_[state];
  const auto header = std::bit_cast<Header>(key[0]);
  const uint8_t kind = program_.kindOf(glyph);
  const bool isBackward = use_ == Use::kBackward;
  const auto passes = [&](const Edge& edge) {
    return isBackward ? edge.passes(kind, header.kind) : edge.passes(header.kind, kind);
  };

  beginSet(before_);
  for (const char32_t node : std::u32string_view(key).substr(1)) include(before_, node);
  if (program_.hasTests()) close(before_, 0, passes);
  uint8_t ended = kNoMatch;
  for (const uint32_t node : before_) ended = std::min(ended, errorsAt(node));
  // Matches that start here join only now, so that an empty one does not count.
  if (header.start != Start::kWithin) {
    const size_t old = before_.size();
    for (uint32_t node = isBackward ? 1 : 0; node <= (isBackward ? Program::kAcceptingNodes : 0); ++node)
      include(before_, node);
    close(before_, old, passes);
  }

  beginSet(after_);
  const Symbol symbol = program_.symbolIn(glyph);
  uint64_t edges = 0;
  for (const uint32_t node : before_) {
    edges += graph_.from(node).size();
    for (const Edge& edge : graph_.from(node)) {
      if (edge.type() == Edge::kRead && program_.set(edge.set()).has(symbol)) include(after_, edge.to);
    }
  }
  close(after_, 0, [](const Edge& /*edge*/) { return false; });
  budget_.spend(kLearningCost + edges / 4 + after_.size());
  std::sort(after_.begin(), after_.end());

  const uint64_t generation = generation_;
  const Start start = header.start == Start::kAnywhere ? Start::kAnywhere : Start::kWithin;
  const State target = intern({start, kind, ended, 0}, after_);
  if (generation == generation_) table_[state * program_.classes() + program_.classOf(glyph)] = target;
  return target;
}

Dfa::State Dfa::intern(Header header, const std::vector<uint32_t>& nodes) {
  Facts facts{header.endedBefore, kNoMatch, header.start == Start::kWithin};
  Key key(1, std::bit_cast<char32_t>(header));
  for (const uint32_t node : nodes) {
    const auto edges = graph_.from(node);
    const bool goesOn =
        std::any_of(edges.begin(), edges.end(), [](const Edge& edge) { return edge.type() != Edge::kFree; });
    facts.isSpent &= !goesOn;
    facts.endsHere = std::min(facts.endsHere, errorsAt(node));
    if (goesOn || errorsAt(node) != kNoMatch) key.push_back(node);
  }
  if (const auto found = states_.find(key); found != states_.end()) return found->second;

  if (bytes_ > kMostBytes) {
    if (use_ == Use::kWalk) throw TooBroad();
    states_.clear();
    keys_.clear();
    facts_.clear();
    table_.clear();
    starts_.fill(kUnknown);
    bytes_ = 0;
    ++generation_;
  }
  bytes_ += kBytesPerState + sizeof(State) * (key.capacity() + program_.classes());
  const auto state = static_cast<State>(keys_.size());
  keys_.push_back(&states_.emplace(std::move(key), state).first->first);
  facts_.push_back(facts);
  table_.resize(table_.size() + program_.classes(), kUnknown);
  return state;
}

}  // namespace blockfm
