// The module's entry point, and the functions that belong to no one part.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "search/kernel/kernels.h"

namespace blockfm::addon {
namespace {

Napi::Value setErrorFactory(Call call) {
  Instance::of(call.Env()).setErrorFactory(call[0].As<Napi::Function>());
  return noResult(call.Env());
}

Napi::Value kernels(Call call) {
  Napi::Array names = Napi::Array::New(call.Env());
  for (const Kernel& kernel : supportedKernels()) names.Set(names.Length(), kernel.name);
  return names;
}

Napi::Value quickThreads(Call call) { return toNumber(call.Env(), Instance::cores()); }

Napi::Value createControl(Call call) { return wrap(call.Env(), std::make_shared<Control>()); }

Napi::Value cancel(Call call) {
  borrow<Control>(call[0]).cancel();
  return noResult(call.Env());
}

Napi::Value progress(Call call) { return toNumber(call.Env(), borrow<Control>(call[0]).done()); }

Napi::Value release(Call call) {
  handleOf(call[0]).release(call.Env());
  return noResult(call.Env());
}

Napi::Value releaseAsync(Call call) {
  return startJob(call, Pool::kSlow,
                  [object = handleOf(call[1]).release(call.Env())](Control&) { return noResult; });
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(std::make_unique<Instance>(env).release());
  define<setErrorFactory>(exports, "setErrorFactory");
  define<kernels>(exports, "kernels");
  define<quickThreads>(exports, "quickThreads");
  define<createControl>(exports, "createControl");
  define<cancel>(exports, "cancel");
  define<progress>(exports, "progress");
  define<release>(exports, "release");
  define<releaseAsync>(exports, "releaseAsync");
  exportStorage(exports);
  exportQueries(exports);
  exportMatching(exports);
  exportOverlap(exports);
  exportDocumentQueries(exports);
  exportSorting(exports);
  exportPacking(exports);
  exportText(exports);
  exportToolkit(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(blockfm, initialize)

}  // namespace blockfm::addon
