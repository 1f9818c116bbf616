#include "addon/instance.h"

#include <algorithm>
#include <new>
#include <stdexcept>
#include <string>
#include <thread>

#include "addon/handle.h"

namespace blockfm::addon {

size_t Instance::cores() { return std::max(1U, std::thread::hardware_concurrency()); }

Instance::Instance(Napi::Env env)
    : finished_(decltype(finished_)::New(env, "blockfm", 0, 1, this)),
      quick_(cores()),
      slow_(std::max<size_t>(16, 2 * cores())) {
  // Only a job under way keeps the process alive.
  finished_.Unref(env);
  // Hooks run in reverse order, so the threads stop before the function that they call goes away.
  env.AddCleanupHook([this] { stop(); });
}

Napi::Error Instance::toError(Napi::Env env, const std::exception_ptr& failure) const {
  const auto coded = [&](const char* code, const std::string& message) {
    return Napi::Error(env, makeError_.Call({Napi::String::New(env, code), Napi::String::New(env, message)}));
  };
  try {
    std::rethrow_exception(failure);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const Error& error) {
    return coded(error.code(), error.what());
  } catch (const std::bad_alloc&) {
    return coded("ERR_MEMORY", "the system refused more memory");
  } catch (const Misuse& error) {
    return Napi::RangeError::New(env, error.what());
  } catch (const std::logic_error& error) {
    return coded("ERR_INTERNAL", std::string("a bug in blockfm, please report it: ") + error.what());
  } catch (const std::exception& error) {
    return Napi::Error::New(env, error.what());
  }
}

Napi::Value Instance::start(Pool pool, const Napi::Value& control, Work work) {
  const Napi::Env env = control.Env();
  auto owned = std::make_unique<Job>(
      Job{Napi::Promise::Deferred::New(env), share<Control>(control), std::move(work), {}, {}});
  Job* job = owned.get();
  jobs_.emplace(job, std::move(owned));
  try {
    (pool == Pool::kQuick ? quick_ : slow_).submit([this, job] {
      try {
        job->control->check();
        job->result = job->work(*job->control);
      } catch (...) {
        job->failure = std::current_exception();
      }
      // What the work held may be gigabytes, so free it here and not on the event loop.
      job->work = nullptr;
      finished_.NonBlockingCall(job);
    });
  } catch (...) {
    jobs_.erase(job);
    throw;
  }
  finished_.Ref(env);
  return job->promise.Promise();
}

void Instance::onFinished(Napi::Env env, Napi::Function /*unused*/, Instance* instance, Job* job) {
  if (env != nullptr && !instance->stopped_) instance->settle(env, job);
}

void Instance::settle(Napi::Env env, Job* finished) {
  const std::unique_ptr<Job> job = std::move(jobs_.extract(finished).mapped());
  if (jobs_.empty()) finished_.Unref(env);
  try {
    if (job->failure) std::rethrow_exception(job->failure);
    job->promise.Resolve(job->result(env));
  } catch (...) {
    job->promise.Reject(toError(env, std::current_exception()).Value());
  }
}

void Instance::stop() {
  stopped_ = true;
  for (const auto& [address, job] : jobs_) job->control->cancel();
  quick_.stop();
  slow_.stop();
  jobs_.clear();
}

}  // namespace blockfm::addon
