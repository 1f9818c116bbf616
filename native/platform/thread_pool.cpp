#include "platform/thread_pool.h"

#include <string>
#include <system_error>
#include <utility>

#include "platform/error.h"

#if defined(__linux__) && !defined(__GLIBC__) && !defined(__ANDROID__)
#define BLOCKFM_MUSL 1
#include <pthread.h>
#endif

namespace blockfm {
namespace {

// musl gives a thread 128 KiB of stack, and one batch of a search can take all of that. std::thread
// has no attributes, so this raises the default of the process. musl never lowers it.
void ensureRoomyStacks() {
#ifdef BLOCKFM_MUSL
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, size_t{1} << 20);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
#endif
}

}  // namespace

void ThreadPool::submit(std::function<void()> task) {
  {
    const std::lock_guard lock(mutex_);
    if (stopping_) return;
    if (queue_.size() >= idle_ && threads_.size() < maxThreads_) {
      ensureRoomyStacks();
      try {
        threads_.emplace_back([this] { work(); });
      } catch (const std::system_error& error) {
        // Fewer threads are only slower.
        if (threads_.empty())
          throw Error("ERR_MEMORY", std::string("cannot start a thread: ") + error.what());
      }
    }
    queue_.push_back(std::move(task));
  }
  wake_.notify_one();
}

void ThreadPool::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
  queue_.clear();
}

void ThreadPool::work() {
  for (;;) {
    std::function<void()> task;
    {
      std::unique_lock lock(mutex_);
      ++idle_;
      wake_.wait(lock, [this] { return stopping_ || !queue_.empty(); });
      --idle_;
      if (stopping_) return;
      task = std::move(queue_.front());
      queue_.pop_front();
    }
    task();
  }
}

}  // namespace blockfm
