// Compiles every variant for one instruction set. An `Isa` has
//
//   Lanes                    a vector (lanes_portable.h)
//   countOnes(run, bits)     the ones among the first bits of 32 bytes
//   Rrr                      the searches and sums of decoding RRR
//   fetch(address)           asks for a cache line, or for a page if kFetchesPages
//   kWalksAhead              how early to ask
//
// Everything here and in the bodies is a template over it, so that each kernel has its own copy.
#pragma once

#include "search/kernel/matrix_search.h"
#include "search/kernel/quad_search.h"
#include "search/kernel/shared.h"
#include "search/kernel/whole_tree_search.h"

namespace blockfm {

template <class Isa>
std::unique_ptr<Bwt> openBwtFor(const Blocks& blocks) {
  switch (blocks.file().variant()) {
    case Variant::kFixedBlock:
      if (blocks.file().hasQuadTree()) return std::make_unique<QuadSearch<Isa>>(blocks);
      return std::make_unique<MatrixSearch<Isa, PlainBits, FixedPartition>>(blocks.file(), blocks.fixed());
    case Variant::kFixedBlockRrr:
      return std::make_unique<MatrixSearch<Isa, RrrBits, FixedPartition>>(blocks.file(), blocks.fixed());
    case Variant::kSsa:
      return std::make_unique<WholeTreeSearch<Isa, PlainBits>>(blocks.file());
    case Variant::kSsaRrr:
      return std::make_unique<WholeTreeSearch<Isa, RrrBits>>(blocks.file());
    case Variant::kAffmi:
      break;
  }
  return std::make_unique<MatrixSearch<Isa, PlainBits, ContextPartition>>(blocks.file(), blocks.contexts());
}

}  // namespace blockfm
