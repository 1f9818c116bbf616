#pragma once

namespace blockfm {

// What both the processor and the operating system support.
struct CpuFeatures {
  bool crc32c = false;
  bool avx2 = false;            // with BMI1, BMI2 and POPCNT
  bool avx512 = false;          // F, BW and VL
  bool vectorPopcount = false;  // AVX-512 VPOPCNTDQ
  bool neon = false;
};

const CpuFeatures& cpuFeatures();

}  // namespace blockfm
