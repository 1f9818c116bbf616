// Plain values between JavaScript and C++. The TypeScript layer has validated them for the user.
#pragma once

#include <napi.h>

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "platform/error.h"
#include "rank/alphabet.h"
#include "rank/bit_coding.h"
#include "store/bytes.h"

namespace blockfm::addon {

inline uint64_t integerOf(const Napi::Value& value) {
  const double number = value.As<Napi::Number>().DoubleValue();
  require(number >= 0 && number <= 0x1p53, "expected a non-negative integer");
  return static_cast<uint64_t>(number);
}

inline bool booleanOf(const Napi::Value& value) { return value.As<Napi::Boolean>().Value(); }

inline BitCoding codingOf(const Napi::Value& isRrr) {
  return booleanOf(isRrr) ? BitCoding::kRrr : BitCoding::kPlain;
}

template <class T>
constexpr napi_typedarray_type kArrayType = std::is_same_v<T, uint8_t>    ? napi_uint8_array
                                            : std::is_same_v<T, uint32_t> ? napi_uint32_array
                                            : std::is_same_v<T, int32_t>  ? napi_int32_array
                                                                          : napi_float64_array;

// Valid only until JavaScript runs again: it can resize or detach the buffer.
template <class T>
std::span<T> elementsOf(const Napi::Value& value) {
  napi_typedarray_type type{};
  size_t length = 0;
  void* data = nullptr;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  require(status == napi_ok && type == kArrayType<T>, "expected another kind of typed array");
  return {static_cast<T*>(data), length};
}

inline ByteView bytesOf(const Napi::Value& value) { return elementsOf<uint8_t>(value); }

// For work that goes on after the call returns.
template <class T>
std::vector<T> copyOf(const Napi::Value& value) {
  const std::span<T> elements = elementsOf<T>(value);
  return {elements.begin(), elements.end()};
}

inline SymbolCounts countsOf(const Napi::Value& value) {
  const std::span<double> numbers = elementsOf<double>(value);
  require(numbers.size() == kSymbols, "expected a count for each symbol");
  SymbolCounts counts{};
  std::transform(numbers.begin(), numbers.end(), counts.begin(),
                 [](double n) { return static_cast<uint64_t>(n); });
  return counts;
}

inline std::array<uint8_t, kSymbols> codeLengthsOf(const Napi::Value& value) {
  const ByteView lengths = bytesOf(value);
  require(lengths.size() == kSymbols, "expected a code length for each symbol");
  return load<std::array<uint8_t, kSymbols>>(lengths.data());
}

inline Napi::Value toNumber(Napi::Env env, uint64_t value) {
  return Napi::Number::New(env, static_cast<double>(value));
}

// Node-API aborts the process if it cannot allocate a buffer, where JavaScript throws. So JavaScript
// allocates all but the smallest.
inline Napi::Buffer<uint8_t> allocateBuffer(Napi::Env env, size_t size) {
  constexpr size_t kSmall = 4096;
  if (size <= kSmall) return Napi::Buffer<uint8_t>::New(env, size);
  const auto buffers = env.Global().Get("Buffer").As<Napi::Object>();
  const auto allocate = buffers.Get("allocUnsafeSlow").As<Napi::Function>();
  try {
    const auto buffer = allocate.Call(buffers, {toNumber(env, size)}).As<Napi::Buffer<uint8_t>>();
    if (buffer.Length() == size) return buffer;
  } catch (const Napi::Error&) {
    // Reported below, with a code.
  }
  throw Error("ERR_MEMORY", "the system refused " + std::to_string(size) + " bytes of memory");
}

inline Napi::Value toBuffer(Napi::Env env, ByteView bytes) {
  const auto buffer = allocateBuffer(env, bytes.size());
  std::copy(bytes.begin(), bytes.end(), buffer.Data());
  return buffer;
}

// A typed array of the items. An item that is a struct of 64-bit numbers gives one element for each.
template <class Element, class Number, class Items>
Napi::Value toTypedArray(Napi::Env env, const Items& items) {
  const size_t count = items.size() * sizeof(*items.data()) / sizeof(Number);
  const auto buffer = allocateBuffer(env, count * sizeof(Element));
  auto array = Napi::TypedArrayOf<Element>::New(env, count, buffer.ArrayBuffer(), buffer.ByteOffset());
  const auto* numbers = reinterpret_cast<const uint8_t*>(items.data());
  Element* out = array.Data();
  for (size_t i = 0; i < count; ++i)
    out[i] = static_cast<Element>(load<Number>(numbers + i * sizeof(Number)));
  return array;
}

template <class Items>
Napi::Value toDoubles(Napi::Env env, const Items& items) {
  return toTypedArray<double, uint64_t>(env, items);
}

inline Napi::Object toObject(Napi::Env env,
                             std::initializer_list<std::pair<const char*, Napi::Value>> fields) {
  const Napi::Object object = Napi::Object::New(env);
  for (const auto& [name, value] : fields) object.Set(name, value);
  return object;
}

}  // namespace blockfm::addon
