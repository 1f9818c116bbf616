// The toolkit's bitvector and wavelet tree: the indexes' own structures, built in memory.
#pragma once

#include <memory>
#include <span>

#include "rank/alphabet.h"
#include "rank/bit_coding.h"
#include "store/bytes.h"

namespace blockfm {

// A sequence of bits or bytes. Callers keep positions in range.
class RankedSequence {
 public:
  explicit RankedSequence(uint64_t length) : length_(length) {}
  RankedSequence(const RankedSequence&) = delete;
  RankedSequence& operator=(const RankedSequence&) = delete;
  virtual ~RankedSequence() = default;

  uint64_t length() const { return length_; }
  virtual uint64_t rank(uint8_t value, uint64_t position) const = 0;
  virtual uint8_t access(uint64_t position) const = 0;

 private:
  uint64_t length_;
};

struct BuiltSequence {
  std::shared_ptr<RankedSequence> sequence;
  uint64_t bytes;
};

// Each byte is one bit: zero or not.
BuiltSequence makeBitVector(ByteView bits, BitCoding coding);
BuiltSequence makeWaveletTree(ByteView text, std::span<const uint8_t, kSymbols> codeLengths,
                              BitCoding coding);

}  // namespace blockfm
