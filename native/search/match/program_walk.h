#pragma once

#include "search/match/budget.h"
#include "search/match/findings.h"
#include "search/match/program.h"

namespace blockfm {

// Finds where the program's matches start by walking the index with it, which needs no samples. A branch
// ends at its first match, so no start is found twice. `facts` gives the query and the strand.
void walkProgram(const Index& index, const Program& program, MatchFacts facts, Findings& findings,
                 Budget& budget);

}  // namespace blockfm
