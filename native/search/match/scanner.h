#pragma once

#include <functional>

#include "search/match/dfa.h"

namespace blockfm {

// Decoded text in which matches are sought from `begin` up to `end`. On each side the bytes either stop at
// the edge of their document, or go on for kMargin more, so that tests can look at them.
struct Passage {
  static constexpr size_t kMargin = Program::kLongestWide;

  static Passage whole(ByteView document) { return {document, 0, document.size()}; }

  ByteView bytes;
  size_t begin;
  size_t end;
};

// Runs a program over decoded text, in time linear in the text. For one thread.
class Scanner {
 public:
  struct Ending {
    size_t end;
    uint8_t errors;  // Dfa::kNoMatch if there is none
  };

  Scanner(const Program& program, Budget& budget)
      : program_(program),
        budget_(budget),
        forward_(program, Dfa::Use::kForward, budget),
        backward_(program, Dfa::Use::kBackward, budget) {}

  // Tells where each match within the passage starts, from the last to the first.
  void findStarts(const Passage& passage, const std::function<void(size_t)>& visit);

  // Goes on from the last call, with the passage that ends where that one began. Matches may cross the edge.
  void findEarlierStarts(const Passage& passage, const std::function<void(size_t)>& visit);

  // The longest of the matches with the fewest errors that start there. Overlapping matches share their
  // work, so call `forgetEndings` before a passage that is not the last call's.
  Ending bestFrom(const Passage& passage, size_t start);
  void forgetEndings();

  // True only if no match holds the byte at `point` and goes past that side of the passage.
  bool isClosedAfter(const Passage& passage, size_t point);
  bool isClosedBefore(const Passage& passage, size_t point);

 private:
  uint8_t kindAt(const Passage& passage, size_t at) const {
    return program_.kindOf(program_.glyphAt(passage.bytes, at));
  }

  // A look-up in the table is far quicker than decoding.
  void spendOn(size_t bytes) { budget_.spend(bytes / 8); }

  const Program& program_;
  Budget& budget_;
  Dfa forward_;
  Dfa backward_;
  Dfa::State reached_ = 0;  // by the last search for starts, after the glyph before its passage
  std::unordered_map<uint64_t, Ending> endings_;  // the best after a milestone, by it and the state there
  uint64_t endingsGeneration_ = 0;
};

}  // namespace blockfm
