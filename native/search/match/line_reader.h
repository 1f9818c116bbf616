#pragma once

#include <deque>

#include "search/match/query.h"

namespace blockfm {

// A place to look for matching lines. It owns the lines that start within `own`, and the one that holds
// own.begin if that starts at `floor` or later. So a long line has one owner, however many spots it spans.
struct Spot {
  uint64_t document;
  Extent whole;  // the document
  Extent own;
  uint64_t floor;
};

struct LineRequest {
  std::shared_ptr<const Query> query;  // compiled so that no match holds a newline
  uint64_t before;                     // lines of context
  uint64_t after;
  bool isNumbered;
  uint64_t mostWork;   // for finding where to look, in each file
  uint64_t mostTotal;  // for all the decoding

  // Edges of the ranges of code points beyond ASCII that no match may touch. The automaton tests the others.
  std::vector<uint32_t> wordCharacters;
};

// What one spot gives: its matching lines and their context, in order.
struct SpotLines {
  struct Line {
    uint64_t start;  // in the indexed text
    int64_t number;  // less that of the line that holds own.begin
    size_t textEnd;  // these two are where the next line's begin
    size_t matchEnd;
  };

  std::vector<Line> lines;
  Bytes text;
  std::vector<Extent> matches;  // within their lines; leftmost and longest, and not overlapping
  uint64_t newlinesBefore = 0;  // from the document's start to own.begin, if the file has newline counts
  uint64_t newlinesOwned = 0;
  uint64_t work = 0;
};

// Decodes whole lines around spots, and scans them. For one thread.
class LineReader {
 public:
  LineReader(const Index& index, const LineRequest& request, const Control& control);

  // Stops after the spot with which the text reaches `mostBytes`, and returns how many it has read.
  size_t read(std::span<const Spot> spots, std::span<SpotLines> results, uint64_t mostBytes);

 private:
  struct Draft {
    const Spot* spot;
    Extent text;
    Bytes bytes;
    Extent wanted;  // the text that it should have next
    Extent owned;   // whole lines, with their newlines
    Extent shown;   // those and their context

    bool isNewline(uint64_t position) const { return bytes[position - text.begin] == '\n'; }
  };

  Draft draftOf(const Spot& spot) const;
  void decode(std::span<Draft* const> drafts);
  static bool findOwnedStart(Draft& draft);
  bool findShownStart(Draft& draft) const;
  bool findEnds(Draft& draft) const;
  bool isWhole(Draft& draft) const;
  void countNewlines(const Draft& draft, SpotLines& result);
  uint64_t newlinesBefore(uint64_t position, const Draft& draft);
  bool touchesWord(ByteView lines, Extent match) const;
  std::vector<Extent> matchesIn(ByteView lines);
  void collect(const Draft& draft, SpotLines& result);

  const Index& index_;
  const LineRequest& request_;
  bool usesCounts_;
  Budget budget_;
  std::deque<Scanner> scanners_;
  std::pair<uint64_t, uint64_t> documentStart_{0, 0};  // the last one seen, and the newlines before it
};

}  // namespace blockfm
