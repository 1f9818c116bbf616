#include "platform/compiler.h"

#ifdef BLOCKFM_ARM64

#include <arm_neon.h>

#include "search/kernel/compile_kernel.h"
#include "search/kernel/lanes_neon.h"

namespace blockfm {
namespace {

struct Neon : ScalarIsa {
  using Lanes = NeonLanes;

  // Counts all 32 bytes in vector registers, and moves only the sum out of them.
  static BLOCKFM_INLINE uint32_t countOnes(const uint8_t* run, uint64_t count) {
    static constexpr std::array<uint8_t, 32> kByteEnds = [] {
      std::array<uint8_t, 32> ends{};
      for (unsigned byte = 0; byte < 32; ++byte)
        ends[byte] = static_cast<uint8_t>(std::min(8 * byte + 8, 255U));
      return ends;
    }();
    const uint8x16_t wanted = vdupq_n_u8(static_cast<uint8_t>(count));
    const auto countHalf = [&](unsigned from) BLOCKFM_INLINE_LAMBDA {
      const uint8x16_t unwanted = vminq_u8(vqsubq_u8(vld1q_u8(&kByteEnds[from]), wanted), vdupq_n_u8(8));
      return vcntq_u8(vshlq_u8(vld1q_u8(run + from), vreinterpretq_s8_u8(unwanted)));
    };
    return vaddvq_u8(vaddq_u8(countHalf(0), countHalf(16)));
  }
};

}  // namespace

Kernel neonKernel() { return {"neon", openBwtFor<Neon>}; }

}  // namespace blockfm

#endif
