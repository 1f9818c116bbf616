#include "rank/scalar_isa.h"
#include "search/kernel/compile_kernel.h"
#include "search/kernel/kernels.h"

namespace blockfm {

Kernel portableKernel() { return {ScalarIsa::kName, openBwtFor<ScalarIsa>}; }

}  // namespace blockfm
