#pragma once

#include <memory>
#include <vector>

#include "format/index_file.h"
#include "search/bwt.h"

namespace blockfm {

struct Kernel {
  const char* name;
  // The file must outlive the result.
  std::unique_ptr<Bwt> (*open)(const IndexFile& file);
};

// Those that this processor can run, fastest first.
std::vector<Kernel> supportedKernels();

Kernel portableKernel();
Kernel avx2Kernel();
Kernel avx512Kernel();
Kernel neonKernel();

}  // namespace blockfm
