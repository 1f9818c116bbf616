// The toolkit. JavaScript allocates each result, so that a failed allocation is its error and no abort.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "toolkit/ranked_sequence.h"
#include "toolkit/textbook.h"

namespace blockfm::addon {
namespace {

template <class T>
T* outputFor(ByteView text, const Napi::Value& value) {
  const std::span<T> out = elementsOf<T>(value);
  require(out.size() == text.size(), "the result must be as long as the text");
  return out.data();
}

Napi::Value sortSuffixes(Call call) {
  const ByteView text = bytesOf(call[0]);
  suffixArray(text, outputFor<int32_t>(text, call[1]));
  return noResult(call.Env());
}

Napi::Value transform(Call call) {
  const ByteView text = bytesOf(call[0]);
  return toNumber(call.Env(), burrowsWheeler(text, outputFor<uint8_t>(text, call[1])));
}

Napi::Value invert(Call call) {
  const ByteView bytes = bytesOf(call[0]);
  return Napi::Boolean::New(
      call.Env(), invertBurrowsWheeler(bytes, integerOf(call[1]), outputFor<uint8_t>(bytes, call[2])));
}

Napi::Value entropy(Call call) {
  return Napi::Number::New(call.Env(), empiricalEntropy(bytesOf(call[0]), integerOf(call[1])));
}

Napi::Value describe(Napi::Env env, const BuiltSequence& built) {
  return toObject(
      env, {{"handle", wrap(env, built.sequence, built.bytes)}, {"bytes", toNumber(env, built.bytes)}});
}

Napi::Value createBitVector(Call call) {
  return describe(call.Env(), makeBitVector(bytesOf(call[0]), codingOf(call[1])));
}

Napi::Value createWaveletTree(Call call) {
  return describe(call.Env(), makeWaveletTree(bytesOf(call[0]), codeLengthsOf(call[1]), codingOf(call[2])));
}

Napi::Value rank(Call call) {
  const auto& sequence = borrow<RankedSequence>(call[0]);
  const uint64_t position = integerOf(call[2]);
  require(position <= sequence.length(), "the position is past the end");
  return toNumber(call.Env(), sequence.rank(static_cast<uint8_t>(integerOf(call[1])), position));
}

Napi::Value access(Call call) {
  const auto& sequence = borrow<RankedSequence>(call[0]);
  const uint64_t position = integerOf(call[1]);
  require(position < sequence.length(), "the position is past the end");
  return toNumber(call.Env(), sequence.access(position));
}

}  // namespace

void exportToolkit(Napi::Object exports) {
  define<sortSuffixes>(exports, "sortSuffixes");
  define<transform>(exports, "transform");
  define<invert>(exports, "invert");
  define<entropy>(exports, "entropy");
  define<createBitVector>(exports, "createBitVector");
  define<createWaveletTree>(exports, "createWaveletTree");
  define<rank>(exports, "rank");
  define<access>(exports, "access");
}

}  // namespace blockfm::addon
