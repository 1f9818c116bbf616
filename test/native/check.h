#pragma once

#include <cstdio>
#include <cstdlib>

namespace blockfm::test {

// Aborts, so that libFuzzer keeps the input.
inline void check(bool condition, const char* expectation) {
  if (condition) return;
  std::fprintf(stderr, "failed: %s\n", expectation);
  std::abort();
}

}  // namespace blockfm::test
