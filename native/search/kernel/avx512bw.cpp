// AVX-512 without a vector popcount: Skylake and Cascade Lake.
#include "platform/compiler.h"

#ifdef BLOCKFM_X64

#include "platform/x86_intrinsics.h"
#include "search/kernel/shared.h"

BLOCKFM_BEGIN_TARGET("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512vl")
#include "search/kernel/lanes_avx512.h"
#include "search/kernel/quad_search.h"
BLOCKFM_END_TARGET

namespace blockfm {
namespace {

struct Avx512Bw : ScalarIsa {
  using Lanes = Avx512Lanes<false>;
};

// The other layouts would gain nothing over AVX2.
std::unique_ptr<Bwt> open(const Blocks& blocks) {
  if (blocks.file().hasQuadTree()) return std::make_unique<QuadSearch<Avx512Bw>>(blocks);
  return avx2Kernel().open(blocks);
}

}  // namespace

Kernel avx512BwKernel() { return {"avx512bw", open}; }

}  // namespace blockfm

#endif
