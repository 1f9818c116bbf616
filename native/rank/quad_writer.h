#pragma once

#include <span>

#include "platform/control.h"
#include "rank/superblock.h"

namespace blockfm {

// A block's code lengths are all even, or all odd if its root is binary. `symbols` must agree with the
// plan's counts, and is overwritten.
PackedSuperblock packQuadSuperblock(std::span<Symbol> symbols, const SuperblockPlan& plan,
                                    const Alphabet& alphabet, const Control& control);

}  // namespace blockfm
