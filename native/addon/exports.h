// lib/addon declares every function that is exported here.
#pragma once

#include <napi.h>

#include "addon/instance.h"

namespace blockfm::addon {

using Call = const Napi::CallbackInfo&;

// Turns C++ exceptions into the errors that the API documents.
template <Napi::Value (*kFunction)(Call)>
Napi::Value guarded(Call call) {
  try {
    return kFunction(call);
  } catch (...) {
    throw Instance::of(call.Env()).toError(call.Env(), std::current_exception());
  }
}

template <Napi::Value (*kFunction)(Call)>
void define(Napi::Object exports, const char* name) {
  exports.Set(name, Napi::Function::New<guarded<kFunction>>(exports.Env(), name));
}

// By convention the first argument of an asynchronous function is its control.
inline Napi::Value startJob(Call call, Pool pool, Instance::Work work) {
  return Instance::of(call.Env()).start(pool, call[0], std::move(work));
}

inline Napi::Value noResult(Napi::Env env) { return env.Undefined(); }

void exportStorage(Napi::Object exports);
void exportQueries(Napi::Object exports);
void exportMatching(Napi::Object exports);
void exportOverlap(Napi::Object exports);
void exportDocumentQueries(Napi::Object exports);
void exportSorting(Napi::Object exports);
void exportPacking(Napi::Object exports);
void exportText(Napi::Object exports);
void exportToolkit(Napi::Object exports);

}  // namespace blockfm::addon
