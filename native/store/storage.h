#pragma once

#include <optional>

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

  void dropResidentPages() const {
    if (mapping_) mapping_->dropResidentPages();
  }

 private:
  Pages pages_;
  std::optional<FileMapping> mapping_;
  ByteView bytes_;
};

}  // namespace blockfm
