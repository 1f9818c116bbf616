#pragma once

#include <memory>

#include "search/blocks.h"
#include "search/kernel/kernels.h"

namespace blockfm {

// The kernel's BWT. For a mapped file, one that turns to the paging kernel while batches wait for the disk.
std::unique_ptr<Bwt> openDiskAware(const Blocks& blocks, const Kernel& kernel);

}  // namespace blockfm
