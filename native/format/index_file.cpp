#include "format/index_file.h"

#include <utility>

#include "platform/error.h"
#include "rank/quad_superblock.h"

namespace blockfm {
namespace {

constexpr std::array<const char*, kSections> kSectionNames = {
    "tree",   "shape",       "boundaries", "samples", "anchors", "starts",
    "labels", "label index", "quad tree",  "lines",   "names"};

std::string blame(const std::string& name, uint64_t type) {
  const std::string kind = type < kSections ? kSectionNames[type] : "type " + std::to_string(type);
  return name + " is damaged: the " + kind + " section";
}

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
  for (size_t type = 0; type < kSections; ++type)
    sections_.emplace_back(blame(name, type), storage_, std::vector<ParcelEntry>());
  for (const SectionListing& listing : header.sections) {
    expect(listing.parcels <= rest.size() / sizeof(ParcelEntry), name);
    std::vector<ParcelEntry> entries(listing.parcels);
    for (ParcelEntry& entry : entries) {
      entry = load<ParcelEntry>(rest.data());
      rest = rest.subspan(sizeof entry);
      parcelBytes += entry.length;
      expect(entry.length > 0 && parcelBytes <= header.directoryOffset, name);
    }
    Section& section = listing.type < kSections ? sections_[listing.type] : sections_.emplace_back();
    section = {blame(name, listing.type), storage_, std::move(entries)};
  }
  expect(
      !hasQuadTree() || (variant() == Variant::kFixedBlock && superblockShift() <= kMaxQuadSuperblockShift),
      name);
}

}  // namespace blockfm
