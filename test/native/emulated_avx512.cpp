#include "emulated_avx512.h"

#pragma GCC diagnostic ignored "-Wpsabi"
#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

// What SIMDe 0.7 lacks or gets wrong in its aliases. The one arithmetic shift is by 31.
// NOLINTBEGIN(bugprone-reserved-identifier)
using __mmask16 = simde__mmask16;
#undef _mm512_madd_epi16
#define _mm512_madd_epi16 simde_mm512_madd_epi16
#undef _mm512_srai_epi32
#define _mm512_srai_epi32(words, count) \
  simde_mm512_sub_epi32(simde_mm512_setzero_si512(), simde_mm512_srli_epi32(words, count))
// NOLINTEND(bugprone-reserved-identifier)

// Or the linker would mix these functions with the real ones.
#define Avx512Lanes EmulatedLanes
#include "search/kernel/lanes_avx512.h"
#include "search/kernel/quad_search.h"

namespace blockfm::test {
namespace {

template <bool kHasPopcount>
struct Emulated : ScalarIsa {
  using Lanes = Avx512Lanes<kHasPopcount>;

  static std::unique_ptr<Bwt> open(const Blocks& blocks) {
    return std::make_unique<QuadSearch<Emulated>>(blocks);
  }
};

}  // namespace

std::vector<Kernel> emulatedAvx512Kernels() {
  return {{"emulated avx512", Emulated<true>::open}, {"emulated avx512bw", Emulated<false>::open}};
}

}  // namespace blockfm::test
