#include "platform/compiler.h"

#ifdef BLOCKFM_X64

#include "rank/scalar_isa.h"
#include "search/kernel/compile_kernel.h"
#include "search/kernel/kernels.h"

namespace blockfm {
namespace {

// The scalar count, compiled to POPCNT, BZHI and the BMI2 shifts.
struct Avx2 : ScalarIsa {
  static constexpr const char* kName = "avx2";

  template <class Work>
  BLOCKFM_TARGET("avx2,bmi,bmi2,popcnt")
  BLOCKFM_FLATTEN static auto run(Work work) {
    return work();
  }
};

}  // namespace

Kernel avx2Kernel() { return {Avx2::kName, openBwtFor<Avx2>}; }

}  // namespace blockfm

#endif
