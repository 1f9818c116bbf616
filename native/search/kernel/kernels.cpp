#include "search/kernel/kernels.h"

#include "platform/cpu.h"

namespace blockfm {

std::vector<Kernel> supportedKernels() {
  std::vector<Kernel> kernels;
#if defined(BLOCKFM_X64)
  if (cpuFeatures().vectorPopcount) kernels.push_back(avx512Kernel());
  if (cpuFeatures().avx512) kernels.push_back(avx512BwKernel());
  if (cpuFeatures().avx2) kernels.push_back(avx2Kernel());
#elif defined(BLOCKFM_ARM64)
  if (cpuFeatures().neon) kernels.push_back(neonKernel());
#endif
  kernels.push_back(portableKernel());
  return kernels;
}

}  // namespace blockfm
