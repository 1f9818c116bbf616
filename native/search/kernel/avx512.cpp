#include "platform/compiler.h"

#ifdef BLOCKFM_X64

#include "platform/x86_intrinsics.h"
#include "search/kernel/shared.h"

BLOCKFM_BEGIN_TARGET("avx2,bmi,bmi2,popcnt,avx512f,avx512bw,avx512vl,avx512vpopcntdq")
#include "search/kernel/compile_kernel.h"
#include "search/kernel/lanes_avx512.h"
#include "search/kernel/rrr_avx2.h"

namespace blockfm {
namespace {

struct Avx512 : ScalarIsa {
  using Lanes = Avx512Lanes<true>;
  using Rrr = Avx2Rrr<Avx512>;

  // Processors with this instruction set keep many more misses in flight.
  static constexpr size_t kWalksAhead = 96;

  // One vector popcount. A shift of 64 or more clears a word, and one of 0 keeps it whole.
  static uint32_t countOnes(const uint8_t* run, uint64_t count) {
    const __m256i unwanted = _mm256_subs_epu16(_mm256_setr_epi64x(64, 128, 192, 256),
                                               _mm256_set1_epi64x(static_cast<int64_t>(count)));
    const __m256i kept =
        _mm256_sllv_epi64(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(run)), unwanted);
    const __m128i counts = _mm256_maskz_cvtepi64_epi8(0xf, _mm256_popcnt_epi64(kept));
    return static_cast<uint32_t>(_mm_cvtsi128_si32(_mm_sad_epu8(counts, _mm_setzero_si128())));
  }
};

}  // namespace
}  // namespace blockfm
BLOCKFM_END_TARGET

namespace blockfm {

Kernel avx512Kernel() { return {"avx512", openBwtFor<Avx512>}; }

}  // namespace blockfm

#endif
