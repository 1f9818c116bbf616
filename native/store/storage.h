#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "platform/file.h"
#include "platform/pages.h"
#include "store/bytes.h"

namespace blockfm {

// The bytes of one index: a mapped file, or memory of our own.
class Storage {
 public:
  explicit Storage(size_t size) : pages_(size), bytes_(pages_.data(), size) {}
  Storage(FileHandle file, size_t size)
      : mapping_(std::in_place, file, size), bytes_(mapping_->data(), size) {}

  ByteView bytes() const { return bytes_; }

  // Empty for a mapped file.
  std::span<uint8_t> writable() const { return {pages_.data(), pages_.size()}; }

  bool isMapped() const { return mapping_.has_value(); }

  // Starts reading some of the bytes from disk, all at once. They are about to be used.
  void request(ByteView part) const {
    if (mapping_ && sweeps_.load(std::memory_order_relaxed) == 0) requestPages(part.data(), part.size());
  }

  // While one of these lives, the file is read as one that is used from end to end.
  class Sweep {
   public:
    explicit Sweep(std::shared_ptr<const Storage> storage) : storage_(std::move(storage)) {
      storage_->addSweeps(1);
    }
    Sweep(const Sweep&) = delete;
    Sweep& operator=(const Sweep&) = delete;
    ~Sweep() { storage_->addSweeps(-1); }

   private:
    std::shared_ptr<const Storage> storage_;
  };

  void dropResidentPages() const {
    if (mapping_) mapping_->dropResidentPages();
  }

 private:
  void addSweeps(int change) const {
    const std::lock_guard lock(mutex_);
    if (mapping_) mapping_->readAhead((sweeps_ += change) > 0);
  }

  Pages pages_;
  std::optional<FileMapping> mapping_;
  ByteView bytes_;
  mutable std::mutex mutex_;
  mutable std::atomic<int> sweeps_{0};
};

}  // namespace blockfm
