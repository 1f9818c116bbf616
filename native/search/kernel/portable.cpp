#include "search/kernel/compile_kernel.h"
#include "search/kernel/lanes_portable.h"

namespace blockfm {
namespace {

struct Portable : ScalarIsa {
  using Lanes = PortableLanes;
};

}  // namespace

Kernel portableKernel() { return {"portable", openBwtFor<Portable>}; }

}  // namespace blockfm
