#include "platform/file.h"

#include <string>
#include <system_error>

#include "platform/error.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/file.h>
#include <sys/mman.h>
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
  if (address_ == MAP_FAILED) failToMap(errno, errno == ENOMEM);
}

FileMapping::~FileMapping() { munmap(address_, size_); }

void FileMapping::dropResidentPages() const { madvise(address_, size_, MADV_DONTNEED); }

LockResult tryLock(FileHandle file) {
  if (flock(file, LOCK_EX | LOCK_NB) == 0) return LockResult::kLocked;
  return errno == EWOULDBLOCK || errno == EINTR ? LockResult::kBusy : LockResult::kUnsupported;
}

#endif

}  // namespace blockfm
