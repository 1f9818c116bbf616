// Compiles every variant for one instruction set. An `Isa` has a name; countOnes(run, bits), for
// the first bits of 32 bytes, and run(work), which carries the target attribute and inlines all of the
// work. Nothing else is compiled with special flags, so no such instruction can leak into shared code.
#pragma once

#include <memory>

#include "rank/plain_bits.h"
#include "rank/rrr_bits.h"
#include "search/kernel/block_search.h"
#include "search/kernel/context_partition.h"
#include "search/kernel/whole_tree_search.h"

namespace blockfm {

template <class Isa, class Search>
class CompiledBwt final : public Bwt {
 public:
  explicit CompiledBwt(const IndexFile& file) : search_(file) {}

  const char* kernel() const override { return Isa::kName; }

  void extend(std::span<Step> steps) const override {
    Isa::run([&]() BLOCKFM_INLINE_LAMBDA { search_.extend(steps); });
  }

  size_t narrow(Range& range, ByteView bytes) const override {
    return Isa::run([&]() BLOCKFM_INLINE_LAMBDA { return search_.narrow(range, bytes); });
  }

  void advance(std::span<Move> moves) const override {
    Isa::run([&]() BLOCKFM_INLINE_LAMBDA { search_.advance(moves); });
  }

 private:
  Search search_;
};

template <class Isa>
std::unique_ptr<Bwt> openBwtFor(const IndexFile& file) {
  switch (file.variant()) {
    case Variant::kFixedBlock:
      return std::make_unique<CompiledBwt<Isa, BlockSearch<Isa, PlainBits, FixedPartition>>>(file);
    case Variant::kFixedBlockRrr:
      return std::make_unique<CompiledBwt<Isa, BlockSearch<Isa, RrrBits, FixedPartition>>>(file);
    case Variant::kSsa:
      return std::make_unique<CompiledBwt<Isa, WholeTreeSearch<Isa, PlainBits>>>(file);
    case Variant::kSsaRrr:
      return std::make_unique<CompiledBwt<Isa, WholeTreeSearch<Isa, RrrBits>>>(file);
    case Variant::kAffmi:
      break;
  }
  return std::make_unique<CompiledBwt<Isa, BlockSearch<Isa, PlainBits, ContextPartition>>>(file);
}

}  // namespace blockfm
