// JavaScript holds native objects as opaque handles. A handle shares ownership with any job that uses
// the object, so releasing it is safe at any time; the garbage collector releases what is left.
#pragma once

#include <napi.h>

#include <algorithm>
#include <memory>
#include <type_traits>
#include <utility>

#include "platform/error.h"

namespace blockfm::addon {

struct Handle {
  const void* type;
  std::shared_ptr<void> object;
  int64_t weight;  // bytes that the garbage collector has been told of

  std::shared_ptr<void> release(Napi::BasicEnv env) {
    if (weight != 0) Napi::MemoryManagement::AdjustExternalMemory(env, -std::exchange(weight, 0));
    return std::move(object);
  }
};

// Its address identifies a type. Not const, so that no linker folds two of them into one.
template <class T>
inline char typeTag = 0;

// A weight only prompts a collection, and this much does. Early releases of Node 26 abort when they are told
// of 32 GiB in one call.
inline constexpr uint64_t kHeaviestWeight = uint64_t{1} << 30;

template <class T>
Napi::Value wrap(Napi::Env env, std::shared_ptr<T> object, uint64_t weight = 0) {
  const auto reported = static_cast<int64_t>(std::min(weight, kHeaviestWeight));
  auto handle = std::make_unique<Handle>(Handle{&typeTag<T>, std::move(object), reported});
  const auto external = Napi::External<Handle>::New(env, handle.get(), [](Napi::Env finalEnv, Handle* owned) {
    std::unique_ptr<Handle>(owned)->release(finalEnv);
  });
  if (const Handle* owned = handle.release(); owned->weight != 0) {
    Napi::MemoryManagement::AdjustExternalMemory(env, owned->weight);
  }
  return external;
}

inline Handle& handleOf(const Napi::Value& value) { return *value.As<Napi::External<Handle>>().Data(); }

template <class T>
const std::shared_ptr<void>& objectOf(const Napi::Value& value) {
  const Handle& handle = handleOf(value);
  require(handle.type == &typeTag<T>, "the handle is of another type");
  if (!handle.object) throw Error("ERR_CLOSED", "the index is closed");
  return handle.object;
}

// For the length of one call.
template <class T>
T& borrow(const Napi::Value& value) {
  return *static_cast<T*>(objectOf<T>(value).get());
}

template <class T>
std::shared_ptr<T> share(const Napi::Value& value) {
  return std::static_pointer_cast<T>(objectOf<T>(value));
}

// Leaves the handle released.
template <class T>
std::shared_ptr<T> take(const Napi::Value& value) {
  objectOf<T>(value);
  return std::static_pointer_cast<T>(handleOf(value).release(value.Env()));
}

}  // namespace blockfm::addon
