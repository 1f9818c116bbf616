// An index file laid out anew with poisoned memory around each parcel, so that AddressSanitizer reports a
// read that leaves its parcel, and not only one that leaves the file.
#pragma once

#include <sanitizer/asan_interface.h>

#include <memory>
#include <optional>
#include <vector>

#include "format/index_file.h"

namespace blockfm::test {

struct FencedFile {
  std::shared_ptr<const Storage> storage;
  IndexHeader header;
};

// The fields lie where lib/format/header.ts puts them.
inline IndexHeader headerOf(ByteView file) {
  const auto field = [&](size_t number) { return load<uint64_t>(&file[16 + 8 * number]); };
  IndexHeader header{field(1), field(2), field(4), field(5), field(6), field(7), {}};
  if (load<uint32_t>(&file[8]) == 1) {
    for (uint64_t type = 0; type < 8; ++type) header.sections.push_back({type, field(13 + type)});
    return header;
  }
  for (size_t left = std::min<uint64_t>(field(13), 16); left > 0; --left) {
    const uint8_t* listing = file.last(16 * left).data();
    header.sections.push_back({load<uint32_t>(listing), load<uint64_t>(listing + 8)});
  }
  return header;
}

// Nothing if the input has no directory to go by.
inline std::optional<FencedFile> fence(ByteView file) {
  constexpr size_t kHeaderBytes = 192;
  constexpr size_t kFenceBytes = 1024;
  constexpr size_t kMostEntries = 256;
  if (file.size() < kHeaderBytes + sizeof(SymbolCounts)) return std::nullopt;
  IndexHeader header = headerOf(file);
  if (header.directoryOffset > file.size() - sizeof(SymbolCounts)) return std::nullopt;

  const ByteView counts = file.subspan(header.directoryOffset, sizeof(SymbolCounts));
  const ByteView listed = file.subspan(header.directoryOffset + counts.size());
  std::vector<ParcelEntry> entries(std::min(kMostEntries, listed.size() / sizeof(ParcelEntry)));
  std::vector<ParcelEntry> fences;
  Bytes bytes;
  const auto addFence = [&] {
    fences.push_back({bytes.size(), kFenceBytes, 0});
    bytes.resize(bytes.size() + kFenceBytes);
  };
  addFence();
  for (size_t i = 0; i < entries.size(); ++i) {
    ParcelEntry& entry = entries[i] = load<ParcelEntry>(&listed[i * sizeof(ParcelEntry)]);
    if (entry.offset > file.size() || entry.length > file.size() - entry.offset) {
      entry.offset |= uint64_t{1} << 40;
      continue;
    }
    const ByteView parcel = file.subspan(entry.offset, entry.length);
    entry.offset = bytes.size();
    appendAll(bytes, parcel);
    padTo(bytes, kCacheLine);
    addFence();
  }
  header.directoryOffset = bytes.size();
  appendAll(bytes, counts);
  appendAll(bytes, entries);

  const std::shared_ptr<Storage> storage(new Storage(bytes.size()), [](Storage* owned) {
    ASAN_UNPOISON_MEMORY_REGION(owned->bytes().data(), owned->bytes().size());
    delete owned;
  });
  std::copy(bytes.begin(), bytes.end(), storage->writable().begin());
  for (const ParcelEntry& gap : fences) ASAN_POISON_MEMORY_REGION(&storage->bytes()[gap.offset], gap.length);
  return FencedFile{storage, header};
}

}  // namespace blockfm::test
