// What differs between compilers: forced inlining, per-function instruction sets and prefetching.
#pragma once

#include <atomic>
#include <bit>

#if defined(__x86_64__) || defined(_M_X64)
#define BLOCKFM_X64 1
#elif defined(__aarch64__) || defined(_M_ARM64)
#define BLOCKFM_ARM64 1
#endif

#if defined(__GNUC__) || defined(__clang__)
#define BLOCKFM_INLINE inline __attribute__((always_inline))
#define BLOCKFM_INLINE_LAMBDA __attribute__((always_inline))
#define BLOCKFM_NOINLINE __attribute__((noinline))
#define BLOCKFM_TARGET(features) __attribute__((target(features)))
#define BLOCKFM_FLATTEN __attribute__((flatten))
#else
#include <intrin.h>
#define BLOCKFM_INLINE __forceinline
#define BLOCKFM_INLINE_LAMBDA
#define BLOCKFM_NOINLINE __declspec(noinline)
#define BLOCKFM_TARGET(features)
#define BLOCKFM_FLATTEN
#endif

// Functions between these two, templates too, are compiled for an instruction set. MSVC needs no telling.
#define BLOCKFM_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define BLOCKFM_BEGIN_TARGET(features) \
  BLOCKFM_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define BLOCKFM_END_TARGET BLOCKFM_PRAGMA(clang attribute pop)
#elif defined(__GNUC__)
#define BLOCKFM_BEGIN_TARGET(features) BLOCKFM_PRAGMA(GCC push_options) BLOCKFM_PRAGMA(GCC target(features))
#define BLOCKFM_END_TARGET BLOCKFM_PRAGMA(GCC pop_options)
#else
#define BLOCKFM_BEGIN_TARGET(features)
#define BLOCKFM_END_TARGET
#endif

static_assert(std::endian::native == std::endian::little, "index files are read in place as little-endian");
static_assert(sizeof(void*) == 8, "blockfm needs a 64-bit address space");

namespace blockfm {

BLOCKFM_INLINE void prefetch(const void* address) {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
  // Without this, GCC takes a function that only prefetches to have no effect, and drops calls of it.
  asm volatile("");
#elif defined(BLOCKFM_X64)
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#else
  __prefetch(address);
#endif
}

// Makes the compiler load what it has just stored, where it would pick a vector apart at a higher cost.
BLOCKFM_INLINE void forgetRegisters() { std::atomic_signal_fence(std::memory_order_seq_cst); }

// For the body of a loop that waits on another thread.
BLOCKFM_INLINE void relax() {
#if defined(_MSC_VER) && defined(BLOCKFM_X64)
  _mm_pause();
#elif defined(_MSC_VER)
  __yield();
#elif defined(BLOCKFM_X64)
  __builtin_ia32_pause();
#elif defined(BLOCKFM_ARM64)
  __asm__ volatile("yield");
#endif
}

// One instruction where it is inlined into a kernel whose instruction set has one.
BLOCKFM_INLINE unsigned popcount(unsigned long long word) {
#if defined(__GNUC__) || defined(__clang__)
  return static_cast<unsigned>(__builtin_popcountll(word));
#else
  return static_cast<unsigned>(std::popcount(word));
#endif
}

}  // namespace blockfm
