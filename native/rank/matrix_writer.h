#pragma once

#include <span>

#include "platform/control.h"
#include "rank/superblock.h"

namespace blockfm {

// `symbols` must agree with the plan's counts, and is overwritten.
PackedSuperblock packMatrixSuperblock(std::span<Symbol> symbols, const SuperblockPlan& plan,
                                      const Alphabet& alphabet, Control& control);

}  // namespace blockfm
