// The AVX-512 lanes over SIMDe's portable intrinsics, so that any processor can check their logic.
#pragma once

#include <vector>

#include "search/kernel/kernels.h"

namespace blockfm::test {

// They open quad trees only.
std::vector<Kernel> emulatedAvx512Kernels();

}  // namespace blockfm::test
