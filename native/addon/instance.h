#pragma once

#include <napi.h>

#include <exception>
#include <functional>
#include <map>
#include <memory>

#include "platform/control.h"
#include "platform/thread_pool.h"

namespace blockfm::addon {

// Quick jobs take milliseconds and have a thread for each core. Slow ones have threads of their own, so
// that they never hold up a quick one. Neither uses libuv's pool, which file reads need.
enum class Pool { kQuick, kSlow };

// The addon's state in one thread of Node: the main one or a worker.
class Instance {
 public:
  // Work runs on another thread. It returns what makes its result, which runs on Node's.
  using Result = std::function<Napi::Value(Napi::Env)>;
  using Work = std::function<Result(Control&)>;

  explicit Instance(Napi::Env env);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance() = default;

  static size_t cores();
  static Instance& of(Napi::Env env) { return *env.GetInstanceData<Instance>(); }

  // makeError(code, message) gives the public error class.
  void setErrorFactory(const Napi::Function& makeError) { makeError_ = Napi::Persistent(makeError); }
  Napi::Error toError(Napi::Env env, const std::exception_ptr& failure) const;

  // Returns a promise. `control` is a handle, through which JavaScript cancels and watches the job.
  Napi::Value start(Pool pool, const Napi::Value& control, Work work);

 private:
  struct Job {
    Napi::Promise::Deferred promise;
    std::shared_ptr<Control> control;
    Work work;
    Result result;
    std::exception_ptr failure;
  };

  static void onFinished(Napi::Env env, Napi::Function unused, Instance* instance, Job* job);
  void settle(Napi::Env env, Job* finished);
  void stop();

  Napi::FunctionReference makeError_;
  Napi::TypedThreadSafeFunction<Instance, Job, onFinished> finished_;
  std::map<Job*, std::unique_ptr<Job>> jobs_;
  ThreadPool quick_;
  ThreadPool slow_;
  bool stopped_ = false;
};

}  // namespace blockfm::addon
