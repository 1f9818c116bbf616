#include "store/section.h"

#include <algorithm>

#include "platform/crc32c.h"
#include "platform/error.h"

namespace blockfm {

Section::Section(std::string name, std::shared_ptr<const Storage> storage, std::vector<ParcelEntry> entries)
    : name_(std::move(name)), storage_(std::move(storage)), entries_(std::move(entries)) {}

Section Section::of(std::string name, const std::vector<Bytes>& parcels) {
  size_t total = 0;
  for (const Bytes& parcel : parcels) total += roundUp(parcel.size(), kCacheLine);
  auto storage = std::make_shared<Storage>(total);
  std::vector<ParcelEntry> entries;
  size_t offset = 0;
  for (const Bytes& parcel : parcels) {
    const std::span<uint8_t> place = storage->writable().subspan(offset, roundUp(parcel.size(), kCacheLine));
    std::copy(parcel.begin(), parcel.end(), place.begin());
    entries.push_back({offset, static_cast<uint32_t>(place.size()), crc32c(place)});
    offset += place.size();
  }
  return {std::move(name), std::move(storage), std::move(entries)};
}

ByteView Section::find(size_t parcel) const {
  if (parcel >= entries_.size()) fail(parcel, "is missing");
  const ParcelEntry& entry = entries_[parcel];
  const ByteView file = storage_->bytes();
  if (entry.offset > file.size() || entry.length > file.size() - entry.offset || entry.length == 0 ||
      (entry.offset | entry.length) % kCacheLine != 0) {
    fail(parcel, "is out of place");
  }
  return file.subspan(entry.offset, entry.length);
}

ByteView Section::read(size_t parcel) const {
  const ByteView bytes = find(parcel);
  storage_->request(bytes);
#ifndef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  if (crc32c(bytes) != entries_[parcel].checksum) fail(parcel, "fails its checksum");
#endif
  return bytes;
}

void Section::expectSize(uint64_t parcels) const {
  if (parcels == size()) return;
  throw Error("ERR_CORRUPT",
              name_ + " has " + std::to_string(size()) + " parcels instead of " + std::to_string(parcels));
}

void Section::failInconsistent() const { throw Error("ERR_CORRUPT", name_ + " is inconsistent"); }

void Section::fail(size_t parcel, const char* fault) const {
  throw Error("ERR_CORRUPT", name_ + ", parcel " + std::to_string(parcel) + ", " + fault);
}

}  // namespace blockfm
