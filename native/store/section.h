#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "platform/pages.h"
#include "store/storage.h"

namespace blockfm {

// An entry of the file's directory.
struct ChunkEntry {
  uint64_t offset;
  uint32_t length;
  uint32_t checksum;
};

// A numbered list of chunks of one kind, each with its own checksum.
class Section {
 public:
  Section() = default;

  // `name` tells a reader of an error where the damage is.
  Section(std::string name, std::shared_ptr<const Storage> storage, std::vector<ChunkEntry> entries);

  // For structures that are built in memory.
  static Section of(std::string name, const std::vector<Bytes>& chunks);

  size_t size() const { return entries_.size(); }

  // Checks the chunk on every call. It starts on a cache line and is a whole number of them.
  ByteView read(size_t chunk) const;

  void expectSize(uint64_t chunks) const;

  void expect(bool sound, size_t chunk) const {
    if (!sound) fail(chunk, "is inconsistent");
  }

  // For contents that turn out to be wrong during a search.
  [[noreturn]] void failInconsistent() const;

 private:
  [[noreturn]] void fail(size_t chunk, const char* fault) const;

  std::string name_;
  std::shared_ptr<const Storage> storage_;
  std::vector<ChunkEntry> entries_;
};

// A parsed view of each chunk of a section. A chunk is checked and parsed when it is first touched, so
// opening costs nothing and damage never becomes an answer. Safe to share between threads.
template <class View>
class ChunkViews {
 public:
  using Parse = std::function<View(const Section&, size_t chunk, ByteView)>;

  ChunkViews(Section section, uint64_t chunks, Parse parse)
      : section_(std::move(section)), parse_(std::move(parse)) {
    section_.expectSize(chunks);
    slots_ = PageArray<Slot>(chunks);
  }

  const Section& section() const { return section_; }

  BLOCKFM_INLINE const View& operator[](size_t chunk) const {
    const Slot& slot = slots_[chunk];
    if (!slot.ready.load(std::memory_order_acquire)) [[unlikely]] {
      touch(chunk);
    }
    return slot.view;
  }

  // Null unless the chunk has been touched.
  BLOCKFM_INLINE const View* peek(size_t chunk) const {
    return slots_[chunk].ready.load(std::memory_order_acquire) ? &slots_[chunk].view : nullptr;
  }

 private:
  struct Slot {
    View view;
    std::atomic<bool> ready;
  };

  BLOCKFM_NOINLINE void touch(size_t chunk) const {
    const View view = parse_(section_, chunk, section_.read(chunk));
    const std::lock_guard lock(mutex_);
    Slot& slot = slots_[chunk];
    if (slot.ready.load(std::memory_order_relaxed)) return;
    slot.view = view;
    slot.ready.store(true, std::memory_order_release);
  }

  PageArray<Slot> slots_;
  Section section_;
  Parse parse_;
  mutable std::mutex mutex_;
};

}  // namespace blockfm
