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
struct ParcelEntry {
  uint64_t offset;
  uint32_t length;
  uint32_t checksum;
};

// A numbered list of parcels of one kind, each with its own checksum.
class Section {
 public:
  Section() = default;

  // `name` tells a reader of an error where the damage is.
  Section(std::string name, std::shared_ptr<const Storage> storage, std::vector<ParcelEntry> entries);

  // For structures that are built in memory.
  static Section of(std::string name, const std::vector<Bytes>& parcels);

  size_t size() const { return entries_.size(); }

  uint64_t offsetOf(size_t parcel) const { return entries_[parcel].offset; }

  // Checks the parcel on every call. It starts on a cache line and is a whole number of them.
  ByteView read(size_t parcel) const;

  // Starts reading it from disk.
  void request(size_t parcel) const { storage_->request(find(parcel)); }

  void expectSize(uint64_t parcels) const;

  void expect(bool sound, size_t parcel) const {
    if (!sound) fail(parcel, "is inconsistent");
  }

  // For contents that turn out to be wrong during a search.
  [[noreturn]] void failInconsistent() const;

 private:
  ByteView find(size_t parcel) const;
  [[noreturn]] void fail(size_t parcel, const char* fault) const;

  std::string name_;
  std::shared_ptr<const Storage> storage_;
  std::vector<ParcelEntry> entries_;
};

// A parsed view of each parcel of a section. A parcel is checked and parsed when it is first touched, so
// opening costs nothing and damage never becomes an answer. Safe to share between threads.
template <class View>
class ParcelViews {
  struct Slot {
    View view;
    std::atomic<bool> ready;
    std::atomic<bool> requested;
  };

 public:
  using Parse = std::function<View(const Section&, size_t parcel, ByteView)>;

  ParcelViews(Section section, uint64_t parcels, Parse parse)
      : section_(std::move(section)), parse_(std::move(parse)) {
    section_.expectSize(parcels);
    slots_ = PageArray<Slot>(parcels);
  }

  const Section& section() const { return section_; }

  // A handle that a hot loop can keep in a register.
  class Table {
   public:
    explicit Table(const ParcelViews& owner) : slots_(owner.slots_.data()), owner_(&owner) {}

    BLOCKFM_INLINE const View& operator[](size_t parcel) const {
      const Slot& slot = slots_[parcel];
      if (!slot.ready.load(std::memory_order_acquire)) [[unlikely]] {
        owner_->touch(parcel);
      }
      return slot.view;
    }

   private:
    const Slot* slots_;
    const ParcelViews* owner_;
  };

  Table table() const { return Table(*this); }
  BLOCKFM_INLINE const View& operator[](size_t parcel) const { return table()[parcel]; }

  // Starts reading a parcel from disk, unless it has been touched or requested.
  void request(size_t parcel) const {
    if (peek(parcel) == nullptr && !slots_[parcel].requested.exchange(true, std::memory_order_relaxed))
      section_.request(parcel);
  }

  // Null unless the parcel has been touched.
  BLOCKFM_INLINE const View* peek(size_t parcel) const {
    return slots_[parcel].ready.load(std::memory_order_acquire) ? &slots_[parcel].view : nullptr;
  }

 private:
  BLOCKFM_NOINLINE void touch(size_t parcel) const {
    const View view = parse_(section_, parcel, section_.read(parcel));
    const std::lock_guard lock(mutex_);
    Slot& slot = slots_[parcel];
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
