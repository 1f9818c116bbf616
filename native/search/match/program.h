// A nondeterministic automaton over bytes, as lib/match/nfa.ts compiles it.
//
// Node 0 is the start, and node 1 + e accepts with e errors. An edge is free, or reads a byte of a set, or
// tests the kinds of the characters on both sides, as \b, ^ and $ do. A few characters beyond ASCII have a
// kind that matters. So the automaton reads _glyphs_: the symbols, and one more for each byte of each such
// wide character.
#pragma once

#include <array>
#include <vector>

#include "search/symbol_set.h"
#include "store/bytes.h"

namespace blockfm {

using Glyph = uint16_t;

struct ProgramSource {
  uint32_t nodes;
  std::span<const uint32_t> edges;  // from, to and label of each
  ByteView sets;                    // a bitmap of 32 bytes for each
  ByteView kinds;                   // of each byte
  ByteView wideCharacters;          // the kind and the UTF-8 of each, in 4 bytes
};

class Program {
 public:
  static constexpr uint32_t kAcceptingNodes = 4;
  static constexpr unsigned kKinds = 5;
  static constexpr uint8_t kEdgeKind = 0;  // beyond the document
  static constexpr size_t kMostWide = 4;
  static constexpr size_t kLongestWide = 3;
  static constexpr size_t kGlyphs = kSymbols + kMostWide * kLongestWide;

  struct Edge {
    enum Type : uint32_t { kFree, kRead, kTest };

    uint32_t to;
    uint32_t label;

    Type type() const { return static_cast<Type>(label >> 30); }
    uint32_t set() const { return label & lowBits(30); }
    bool passes(unsigned kindBefore, unsigned kindAfter) const {
      return (label >> (kindBefore * kKinds + kindAfter) & 1) != 0;
    }
  };

  // The edges that leave each node.
  struct Graph {
    std::vector<uint32_t> firstEdges;
    std::vector<Edge> edges;

    std::span<const Edge> from(uint32_t node) const {
      return std::span(edges).subspan(firstEdges[node], firstEdges[node + 1] - firstEdges[node]);
    }
  };

  struct Wide {
    Bytes bytes;
    uint8_t kind;
    Glyph firstGlyph;
  };

  explicit Program(const ProgramSource& source);

  uint32_t nodes() const { return nodes_; }
  const Graph& forward() const { return forward_; }
  const Graph& backward() const { return backward_; }
  const SymbolSet& set(uint32_t number) const { return sets_[number]; }
  const std::vector<Wide>& wide() const { return wide_; }
  bool hasTests() const { return hasTests_; }

  Symbol symbolIn(Glyph glyph) const { return symbols_[glyph]; }
  uint8_t kindOf(Glyph glyph) const { return kinds_[glyph]; }

  // Glyphs of one class go the same ways.
  size_t classes() const { return classes_; }
  size_t classOf(Glyph glyph) const { return classOf_[glyph]; }

  // Any place outside the text has the boundary.
  Glyph glyphAt(ByteView text, size_t at) const {
    if (at >= text.size()) return kBoundary;
    return text[at] < 0x80 || wide_.empty() ? symbolOf(text[at]) : wideGlyphAt(text, at);
  }

 private:
  Glyph wideGlyphAt(ByteView text, size_t at) const;
  void readKinds(const ProgramSource& source);
  void findClasses();

  uint32_t nodes_;
  Graph forward_;
  Graph backward_;
  std::vector<SymbolSet> sets_;
  std::vector<Wide> wide_;
  bool hasTests_ = false;
  std::array<Symbol, kGlyphs> symbols_{};
  std::array<uint8_t, kGlyphs> kinds_{};
  std::array<uint16_t, kGlyphs> classOf_{};
  size_t classes_ = 0;
};

}  // namespace blockfm
