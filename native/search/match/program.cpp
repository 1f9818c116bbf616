#include "search/match/program.h"

#include <algorithm>
#include <numeric>

#include "platform/error.h"

namespace blockfm {
namespace {

// `side` is 0 to follow the edges, and 1 to go against them.
Program::Graph graphOf(const ProgramSource& source, size_t side) {
  Program::Graph graph{std::vector<uint32_t>(size_t{source.nodes} + 1),
                       std::vector<Program::Edge>(source.edges.size() / 3)};
  for (size_t at = 0; at < source.edges.size(); at += 3) ++graph.firstEdges[source.edges[at + side]];
  std::partial_sum(graph.firstEdges.begin(), graph.firstEdges.end(), graph.firstEdges.begin());
  for (size_t at = 0; at < source.edges.size(); at += 3)
    graph.edges[--graph.firstEdges[source.edges[at + side]]] = {source.edges[at + 1 - side],
                                                                source.edges[at + 2]};
  return graph;
}

}  // namespace

Program::Program(const ProgramSource& source) : nodes_(source.nodes) {
  require(nodes_ > kAcceptingNodes && source.edges.size() % 3 == 0, "an automaton must be whole");
  for (size_t at = 0; at + 32 <= source.sets.size(); at += 32)
    sets_.push_back(SymbolSet::ofBitmap(&source.sets[at]));
  for (size_t at = 0; at < source.edges.size(); at += 3) {
    const Edge edge{source.edges[at + 1], source.edges[at + 2]};
    require(source.edges[at] < nodes_ && edge.to < nodes_ &&
                (edge.type() != Edge::kRead || edge.set() < sets_.size()),
            "an edge must lie within its automaton");
    hasTests_ |= edge.type() == Edge::kTest;
  }
  forward_ = graphOf(source, 0);
  backward_ = graphOf(source, 1);
  std::iota(symbols_.begin(), symbols_.begin() + kSymbols, Symbol{0});
  if (hasTests_) readKinds(source);
  findClasses();
}

void Program::readKinds(const ProgramSource& source) {
  require(source.kinds.size() == 256 && source.wideCharacters.size() <= 4 * kMostWide,
          "an automaton with tests needs kinds");
  std::copy(source.kinds.begin(), source.kinds.end(), &kinds_[symbolOf(0)]);
  Glyph glyph = kSymbols;
  for (size_t at = 0; at + 4 <= source.wideCharacters.size(); at += 4) {
    const ByteView record = source.wideCharacters.subspan(at, 4);
    wide_.push_back({Bytes(record.begin() + 1, record.end() - (record[3] == 0 ? 1 : 0)), record[0], glyph});
    for (const uint8_t byte : wide_.back().bytes) {
      symbols_[glyph] = symbolOf(byte);
      kinds_[glyph++] = record[0];
    }
  }
  require(*std::max_element(kinds_.begin(), kinds_.end()) < kKinds, "there are five kinds");
}

void Program::findClasses() {
  std::copy(kinds_.begin(), kinds_.end(), classOf_.begin());
  classes_ = kKinds;
  for (const SymbolSet& set : sets_) {
    std::array<uint16_t, 2 * kGlyphs> numbers{};  // from 1, for each half of each class
    uint16_t count = 0;
    for (size_t glyph = 0; glyph < kGlyphs; ++glyph) {
      uint16_t& number = numbers[2 * classOf_[glyph] + (set.has(symbols_[glyph]) ? 1 : 0)];
      if (number == 0) number = ++count;
      classOf_[glyph] = number - 1;
    }
    classes_ = count;
  }
}

Glyph Program::wideGlyphAt(ByteView text, size_t at) const {
  for (const Wide& wide : wide_) {
    for (size_t offset = 0; offset < wide.bytes.size() && offset <= at; ++offset) {
      if (at - offset + wide.bytes.size() <= text.size() &&
          std::equal(wide.bytes.begin(), wide.bytes.end(), &text[at - offset]))
        return static_cast<Glyph>(wide.firstGlyph + offset);
    }
  }
  return symbolOf(text[at]);
}

}  // namespace blockfm
