#include "format/index_file.h"

#include <utility>

#include "platform/error.h"
#include "rank/superblock.h"

namespace blockfm {
namespace {

constexpr std::array<const char*, kSections> kSectionNames = {
    "tree", "shape", "boundaries", "samples", "anchors", "starts", "labels", "label index"};

void expect(bool sound, const std::string& name) {
  if (!sound) throw Error("ERR_CORRUPT", name + " is damaged: its header and directory are inconsistent");
}

SymbolCounts readCounts(const std::string& name, ByteView file, uint64_t offset) {
  expect(offset <= file.size() && file.size() - offset >= sizeof(SymbolCounts), name);
  const auto counts = load<SymbolCounts>(file.data() + offset);
  for (const uint64_t count : counts) expect(count < kMaxRows, name);
  return counts;
}

}  // namespace

IndexFile::IndexFile(const std::string& name, std::shared_ptr<const Storage> storage,
                     const IndexHeader& header)
    : storage_(std::move(storage)),
      header_(header),
      alphabet_(readCounts(name, storage_->bytes(), header.directoryOffset)) {
  expect(header.variant < kVariants && header.superblockShift <= kMaxSuperblockShift, name);
  expect(header.superblockShift >= 8 && header.sampleRate <= 1U << 30, name);
  expect(rows() < kMaxRows && header.terminatorRow < rows(), name);
  expect(alphabet_.counts()[kBoundary] == std::max<uint64_t>(header.documents, 1), name);
  expect(header.documents > 0 || rows() == 1, name);

  ByteView rest = storage_->bytes().subspan(header.directoryOffset + sizeof(SymbolCounts));
  // Parcels that overlapped would let a small file stand for any amount of work.
  uint64_t parcelBytes = 0;
  for (size_t id = 0; id < kSections; ++id) {
    expect(header.parcels[id] <= rest.size() / sizeof(ParcelEntry), name);
    std::vector<ParcelEntry> entries(header.parcels[id]);
    for (ParcelEntry& entry : entries) {
      entry = load<ParcelEntry>(rest.data());
      rest = rest.subspan(sizeof entry);
      parcelBytes += entry.length;
      expect(entry.length > 0 && parcelBytes <= header.directoryOffset, name);
    }
    sections_[id] = {name + " is damaged: the " + kSectionNames[id] + " section", storage_,
                     std::move(entries)};
  }
}

}  // namespace blockfm
