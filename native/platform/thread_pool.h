#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace blockfm {

// Runs tasks in the order given, on threads that start when they are first needed.
class ThreadPool {
 public:
  explicit ThreadPool(size_t maxThreads) : maxThreads_(maxThreads) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool() { stop(); }

  // The task must not throw.
  void submit(std::function<void()> task);

  // Waits for the running tasks and drops the others.
  void stop();

 private:
  void work();

  const size_t maxThreads_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> queue_;
  std::vector<std::thread> threads_;
  size_t idle_ = 0;
  bool stopping_ = false;
};

}  // namespace blockfm
