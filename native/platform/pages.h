#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

namespace blockfm {

// Random access over a large area is much faster in huge pages. Only a hint, for untouched memory.
void adviseHugePages(void* address, size_t bytes);

// glibc keeps freed blocks resident if one above them is in use. This gives them back to the system.
void returnFreedHeap();

// Zeroed memory straight from the system. It becomes resident only where it is touched and goes back
// at once when freed, which a memory budget relies on. Large areas are advised for huge pages.
class Pages {
 public:
  Pages() = default;
  explicit Pages(size_t bytes);
  Pages(Pages&& other) noexcept { swap(other); }
  Pages& operator=(Pages&& other) noexcept {
    Pages(std::move(other)).swap(*this);
    return *this;
  }
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages();

  // Aligned to a cache line at least.
  uint8_t* data() const { return data_; }
  size_t size() const { return size_; }

  // Gives the system the memory of the first `bytes`, in whole huge pages. They must not be read again.
  void discardFront(size_t bytes);

 private:
  void swap(Pages& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(discarded_, other.discarded_);
  }

  uint8_t* data_ = nullptr;
  size_t size_ = 0;
  size_t discarded_ = 0;
};

template <class T>
class PageArray {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  PageArray() = default;
  explicit PageArray(size_t count) : pages_(count * sizeof(T)) {}

  T* data() const { return reinterpret_cast<T*>(pages_.data()); }
  size_t size() const { return pages_.size() / sizeof(T); }
  std::span<T> span() const { return {data(), size()}; }
  void discardFront(size_t count) { pages_.discardFront(count * sizeof(T)); }
  T& operator[](size_t index) const { return data()[index]; }

 private:
  Pages pages_;
};

}  // namespace blockfm
