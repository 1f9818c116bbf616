// Mapping and locking of files that Node has opened.
#pragma once

#include <cstddef>
#include <cstdint>

namespace blockfm {

#ifdef _WIN32
using FileHandle = void*;
#else
using FileHandle = int;
#endif

// A read-only view of a whole file, shared with every process that maps it. It outlives the handle.
// Searches jump about, so a missing page is read by itself and not with megabytes of its neighbours.
class FileMapping {
 public:
  FileMapping(FileHandle file, size_t bytes);
  FileMapping(const FileMapping&) = delete;
  FileMapping& operator=(const FileMapping&) = delete;
  ~FileMapping();

  const uint8_t* data() const { return static_cast<const uint8_t*>(address_); }

  // Takes the pages out of this process's resident set. They come back when they are next read.
  void dropResidentPages() const;

  // Whether the system should read far ahead of a missing page after all.
  void readAhead(bool wanted) const;

 private:
  void* address_ = nullptr;
  size_t size_;
};

// Starts reading these bytes of a mapping from disk, and does not wait. Only a hint.
void requestPages(const void* address, size_t bytes);

// A running total for this thread, or else for the process, in pages of 4 KiB. 0 where it is not known.
uint64_t pagesReadFromDisk();

enum class LockResult { kLocked, kBusy, kUnsupported };

// An exclusive advisory lock, held until the handle is closed or the process dies.
LockResult tryLock(FileHandle file);

}  // namespace blockfm
