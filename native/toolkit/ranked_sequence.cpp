#include "toolkit/ranked_sequence.h"

#include "platform/error.h"
#include "rank/plain_bits.h"
#include "rank/rrr_bits.h"
#include "rank/scalar_isa.h"
#include "rank/wavelet_tree.h"

namespace blockfm {
namespace {

template <class Bits>
class BitSequence final : public RankedSequence {
 public:
  BitSequence(uint64_t length, Section section) : RankedSequence(length), bits_(std::move(section), length) {}

  uint64_t rank(uint8_t value, uint64_t position) const override {
    const uint64_t ones = bits_.template probe<ScalarIsa>(position).onesBefore;
    return value != 0 ? ones : position - ones;
  }

  uint8_t access(uint64_t position) const override {
    return static_cast<uint8_t>(bits_.template probe<ScalarIsa>(position).bit);
  }

 private:
  BitVector<Bits> bits_;
};

template <class Bits>
class ByteSequence final : public RankedSequence {
 public:
  ByteSequence(uint64_t length, Section section, TreeShape shape)
      : RankedSequence(length), tree_(std::move(section), std::move(shape)) {}

  uint64_t rank(uint8_t value, uint64_t position) const override {
    return tree_.template rank<ScalarIsa>(symbolOf(value), std::array{position})[0];
  }

  uint8_t access(uint64_t position) const override {
    return byteOf(tree_.template access<ScalarIsa>(position).symbol);
  }

 private:
  WaveletTree<Bits> tree_;
};

template <template <class> class Sequence, class... More>
BuiltSequence make(BitCoding coding, uint64_t length, const EncodedBitVector& encoded, const More&... more) {
  const Section section = Section::of("the sequence", encoded.segments);
  const uint64_t bytes = encoded.sizes.bits + encoded.sizes.counters;
  if (coding == BitCoding::kRrr)
    return {std::make_shared<Sequence<RrrBits>>(length, section, more...), bytes};
  return {std::make_shared<Sequence<PlainBits>>(length, section, more...), bytes};
}

}  // namespace

BuiltSequence makeBitVector(ByteView bits, BitCoding coding) {
  BitString string;
  string.reserve(bits.size());
  for (const uint8_t bit : bits) string.append(bit != 0 ? 1 : 0, 1);
  Control control;
  return make<BitSequence>(coding, bits.size(), encodeBitVector(string, coding, {control, 0}));
}

BuiltSequence makeWaveletTree(ByteView text, std::span<const uint8_t, kSymbols> codeLengths,
                              BitCoding coding) {
  const PageArray<Symbol> symbols(text.size());
  SymbolCounts counts{};
  for (size_t i = 0; i < text.size(); ++i) ++counts[symbols[i] = symbolOf(text[i])];
  const auto shape = TreeShape::of(counts, codeLengths);
  if (!shape) throw Misuse("the text changed while its tree was built");
  Control control;
  const EncodedBitVector encoded =
      encodeWaveletTree({symbols.data(), text.size()}, *shape, coding, {control, 0});
  return make<ByteSequence>(coding, text.size(), encoded, *shape);
}

}  // namespace blockfm
