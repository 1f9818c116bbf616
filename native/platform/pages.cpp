#include "platform/pages.h"

#include <cstring>
#include <memory>
#include <new>
#include <string>

#include "platform/error.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#include <unistd.h>
#endif

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace blockfm {
namespace {

// Small areas come from the heap: a system call costs more, and sanitizers watch the heap's edges.
constexpr size_t kSmallestMapping = size_t{1} << 18;
constexpr std::align_val_t kCacheLine{64};

#ifdef _WIN32

void* mapZeroed(size_t bytes) {
  return VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

void unmap(void* address, size_t /*bytes*/) { VirtualFree(address, 0, MEM_RELEASE); }

void discard(void* address, size_t bytes) { VirtualFree(address, bytes, MEM_DECOMMIT); }

#else

void* mapZeroed(size_t bytes) {
  void* address = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (address == MAP_FAILED) return nullptr;
  adviseHugePages(address, bytes);
  return address;
}

void unmap(void* address, size_t bytes) { munmap(address, bytes); }

void discard(void* address, size_t bytes) { madvise(address, bytes, MADV_DONTNEED); }

#endif

}  // namespace

void adviseHugePages([[maybe_unused]] void* address, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(static_cast<size_t>(sysconf(_SC_PAGESIZE)), kSmallestMapping, address, bytes) != nullptr) {
    madvise(address, bytes, MADV_HUGEPAGE);
  }
#endif
}

void returnFreedHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

Pages::Pages(size_t bytes) : size_(bytes) {
  if (bytes < kSmallestMapping) {
    data_ = static_cast<uint8_t*>(std::memset(::operator new(bytes, kCacheLine), 0, bytes));
    return;
  }
  data_ = static_cast<uint8_t*>(mapZeroed(bytes));
  if (data_ == nullptr) {
    throw Error("ERR_MEMORY", "the system refused " + std::to_string(bytes) + " bytes of memory");
  }
}

void Pages::discardFront(size_t bytes) {
  constexpr size_t kHugePage = size_t{1} << 21;
  const size_t excess = reinterpret_cast<uintptr_t>(data_ + bytes) % kHugePage;
  if (size_ < kSmallestMapping || bytes <= discarded_ + excess) return;
  discard(data_ + discarded_, bytes - excess - discarded_);
  discarded_ = bytes - excess;
}

Pages::~Pages() {
  if (size_ < kSmallestMapping) {
    ::operator delete(data_, kCacheLine);
  } else {
    unmap(data_, size_);
  }
}

}  // namespace blockfm
