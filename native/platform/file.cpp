#include "platform/file.h"

#include <algorithm>
#include <bit>
#include <string>
#include <system_error>

#include "platform/error.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#include <cerrno>
#endif

namespace blockfm {
namespace {

[[noreturn]] void failToMap(int code, bool outOfMemory) {
  const std::string cause = "cannot map the index (" + std::system_category().message(code) + ")";
  if (outOfMemory) throw Error("ERR_MEMORY", cause);
  throw Error("ERR_UNSUPPORTED", cause + "; open it with preload instead");
}

}  // namespace

#ifdef _WIN32

FileMapping::FileMapping(FileHandle file, size_t bytes) : size_(bytes) {
  HANDLE mapping = CreateFileMappingW(file, nullptr, PAGE_READONLY, 0, 0, nullptr);
  if (mapping != nullptr) address_ = MapViewOfFile(mapping, FILE_MAP_READ, 0, 0, bytes);
  const DWORD code = GetLastError();
  if (mapping != nullptr) CloseHandle(mapping);
  if (address_ == nullptr) failToMap(static_cast<int>(code), code == ERROR_NOT_ENOUGH_MEMORY);
}

FileMapping::~FileMapping() { UnmapViewOfFile(address_); }

// Unlocking pages that are not locked is the documented way to trim them from the working set.
void FileMapping::dropResidentPages() const { VirtualUnlock(address_, size_); }

// Windows takes no such advice for a view, and reads small clusters.
void FileMapping::readAhead(bool /*wanted*/) const {}

void requestPages(const void* address, size_t bytes) {
  WIN32_MEMORY_RANGE_ENTRY range{const_cast<void*>(address), bytes};
  PrefetchVirtualMemory(GetCurrentProcess(), 1, &range, 0);
}

uint64_t pagesReadFromDisk() { return 0; }

LockResult tryLock(FileHandle file) {
  // Windows locks are mandatory, so lock a byte that no file reaches.
  OVERLAPPED position{};
  position.OffsetHigh = 0x7fffffff;
  if (LockFileEx(file, LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &position) != 0) {
    return LockResult::kLocked;
  }
  return GetLastError() == ERROR_LOCK_VIOLATION ? LockResult::kBusy : LockResult::kUnsupported;
}

#else

FileMapping::FileMapping(FileHandle file, size_t bytes)
    : address_(mmap(nullptr, bytes, PROT_READ, MAP_SHARED, file, 0)), size_(bytes) {
  // Some FUSE and 9p mounts refuse a shared mapping. One that is never written reads the same either way.
  if (address_ == MAP_FAILED) address_ = mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE, file, 0);
  if (address_ == MAP_FAILED) failToMap(errno, errno == ENOMEM);
  readAhead(false);
}

FileMapping::~FileMapping() { munmap(address_, size_); }

void FileMapping::dropResidentPages() const { madvise(address_, size_, MADV_DONTNEED); }

void FileMapping::readAhead(bool wanted) const {
  madvise(address_, size_, wanted ? MADV_NORMAL : MADV_RANDOM);
}

void requestPages(const void* address, size_t bytes) {
  // Linux cuts a request short at the disk's window, which is this small by default.
  constexpr uintptr_t kLargestRequest = 1 << 17;
  const auto first = reinterpret_cast<uintptr_t>(address);
  const auto pageBytes = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
  for (uintptr_t at = first & ~(pageBytes - 1); at < first + bytes; at += kLargestRequest)
    madvise(std::bit_cast<void*>(at), std::min(kLargestRequest, first + bytes - at), MADV_WILLNEED);
}

uint64_t pagesReadFromDisk() {
  rusage usage{};
#ifdef __linux__
  // Its blocks have 512 bytes, and network file systems count none.
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_inblock / 8 + usage.ru_majflt;
#else
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_inblock + usage.ru_majflt;
#endif
}

LockResult tryLock(FileHandle file) {
  if (flock(file, LOCK_EX | LOCK_NB) == 0) return LockResult::kLocked;
  return errno == EWOULDBLOCK || errno == EINTR ? LockResult::kBusy : LockResult::kUnsupported;
}

#endif

}  // namespace blockfm
