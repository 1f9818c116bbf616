#include "platform/cpu.h"

#include <array>
#include <cstdint>
#include <initializer_list>

#include "platform/compiler.h"

#if defined(BLOCKFM_X64) && defined(_MSC_VER)
#include <immintrin.h>
#include <intrin.h>
#elif defined(BLOCKFM_X64)
#include <cpuid.h>
#elif defined(BLOCKFM_ARM64) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace blockfm {
namespace {

#ifdef BLOCKFM_X64

struct Registers {
  uint32_t eax, ebx, ecx, edx;
};

#ifdef _MSC_VER
Registers cpuid(int leaf) {
  std::array<int, 4> values{};
  __cpuidex(values.data(), leaf, 0);
  return std::bit_cast<Registers>(values);
}

uint64_t savedRegisterSets() { return _xgetbv(0); }
#else
Registers cpuid(int leaf) {
  Registers values{};
  __cpuid_count(leaf, 0, values.eax, values.ebx, values.ecx, values.edx);
  return values;
}

uint64_t savedRegisterSets() {
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}
#endif

bool hasAll(uint64_t flags, std::initializer_list<int> bits) {
  uint64_t wanted = 0;
  for (const int bit : bits) wanted |= uint64_t{1} << bit;
  return (flags & wanted) == wanted;
}

CpuFeatures detect() {
  const Registers basic = cpuid(1);
  const Registers extended = cpuid(0).eax >= 7 ? cpuid(7) : Registers{};
  const uint64_t saved = hasAll(basic.ecx, {27 /*OSXSAVE*/}) ? savedRegisterSets() : 0;
  CpuFeatures features;
  features.crc32c = hasAll(basic.ecx, {20 /*SSE4.2*/});
  features.avx2 = hasAll(saved, {1 /*XMM*/, 2 /*YMM*/}) && hasAll(basic.ecx, {23 /*POPCNT*/, 28 /*AVX*/}) &&
                  hasAll(extended.ebx, {3 /*BMI1*/, 5 /*AVX2*/, 8 /*BMI2*/});
  features.avx512 = features.avx2 && hasAll(saved, {5, 6, 7 /*masks and ZMM*/}) &&
                    hasAll(extended.ebx, {16 /*F*/, 30 /*BW*/, 31 /*VL*/});
  features.vectorPopcount = features.avx512 && hasAll(extended.ecx, {14 /*VPOPCNTDQ*/});
  return features;
}

#else

CpuFeatures detect() {
  CpuFeatures features;
#ifdef BLOCKFM_ARM64
  features.neon = true;
#if defined(__linux__)
  constexpr unsigned long kHasCrc32 = 1U << 7;
  features.crc32c = (getauxval(AT_HWCAP) & kHasCrc32) != 0;
#elif defined(__APPLE__)
  features.crc32c = true;
#endif
#endif
  return features;
}

#endif

}  // namespace

const CpuFeatures& cpuFeatures() {
  static const CpuFeatures features = detect();
  return features;
}

}  // namespace blockfm
