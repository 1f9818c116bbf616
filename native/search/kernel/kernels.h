#pragma once

#include <memory>
#include <vector>

#include "search/blocks.h"
#include "search/bwt.h"

namespace blockfm {

struct Kernel {
  const char* name;
  // The blocks must outlive the result.
  std::unique_ptr<Bwt> (*open)(const Blocks& blocks);
};

// Those that this processor can run, fastest first.
std::vector<Kernel> supportedKernels();

Kernel portableKernel();
Kernel avx2Kernel();
Kernel avx512BwKernel();
Kernel avx512Kernel();
Kernel neonKernel();
Kernel pagingKernel();

}  // namespace blockfm
