#include "platform/compiler.h"

#ifdef BLOCKFM_X64

#include "platform/x86_intrinsics.h"
#include "search/kernel/shared.h"

BLOCKFM_BEGIN_TARGET("avx2,bmi,bmi2,popcnt")
#include "search/kernel/compile_kernel.h"
#include "search/kernel/lanes_avx2.h"
#include "search/kernel/rrr_avx2.h"
BLOCKFM_END_TARGET

namespace blockfm {
namespace {

// The scalar count compiles to POPCNT, BZHI and the BMI2 shifts here.
struct Avx2 : ScalarIsa {
  using Lanes = Avx2Lanes;
  using Rrr = Avx2Rrr<Avx2>;
};

}  // namespace

Kernel avx2Kernel() { return {"avx2", openBwtFor<Avx2>}; }

}  // namespace blockfm

#endif
