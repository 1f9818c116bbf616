// Everything that a kernel's body uses and that is not a template over its instruction set. A kernel's file
// includes this before it switches the instruction set on, so that no shared inline function is compiled
// with instructions that the processor may lack. The bodies include nothing but this and each other.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

#include "rank/plain_bits.h"
#include "rank/rrr_bits.h"
#include "rank/scalar_isa.h"
#include "rank/wavelet_tree.h"
#include "search/blocks.h"
#include "search/bwt.h"
#include "search/kernel/kernels.h"
#include "search/kernel/matrix_walk.h"
