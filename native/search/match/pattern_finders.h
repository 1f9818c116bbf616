// Finders for batches of strings. They need no automaton to be compiled, which would take longer than the
// search. What they are given must outlive them.
#pragma once

#include <memory>

#include "search/match/budget.h"
#include "search/match/findings.h"

namespace blockfm {

constexpr unsigned kMostErrors = 3;

struct PatternBatch {
  PackedPatterns patterns;  // with checked offsets
  uint64_t mostWork;        // for each pattern in each file
  const Control& control;
};

std::unique_ptr<Finder> exactFinder(PatternBatch batch);

// `cases` has pairs of code points, sorted: a letter, and the next in the ring of those that fold like it.
std::unique_ptr<Finder> caseBlindFinder(PatternBatch batch, std::span<const uint32_t> cases);

struct MismatchRules {
  unsigned mismatches;
  ByteView meanings;     // for each byte, a bitmap of the bytes that it matches. Empty: only itself
  ByteView complements;  // for each byte, its partner on the other strand
  bool forward;
  bool reverse;
};

std::unique_ptr<Finder> mismatchFinder(PatternBatch batch, MismatchRules rules);

}  // namespace blockfm
