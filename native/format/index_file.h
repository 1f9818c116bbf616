#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "rank/alphabet.h"
#include "rank/bit_coding.h"
#include "store/section.h"

namespace blockfm {

// Both are numbered as in the file.
enum class Variant : uint8_t { kFixedBlock, kFixedBlockRrr, kSsa, kSsaRrr, kAffmi };
enum class SectionId : uint8_t {
  kTree,
  kShape,
  kBoundaries,
  kSamples,
  kAnchors,
  kStarts,
  kLabels,
  kLabelIndex,
  kQuadTree,
  kLines,
  kNames
};

constexpr size_t kVariants = 5;
constexpr size_t kSections = 11;
constexpr uint64_t kMaxRows = uint64_t{1} << 40;

// A row of the table of sections. A type that is no SectionId is one that this release may ignore.
struct SectionListing {
  uint64_t type;
  uint64_t parcels;
};

// The numbers of a file's header.
struct IndexHeader {
  uint64_t variant;
  uint64_t superblockShift;
  uint64_t sampleRate;  // 0 in a count-only index
  uint64_t documents;
  uint64_t terminatorRow;
  uint64_t directoryOffset;
  std::vector<SectionListing> sections;  // in the order of the directory
};

// An index file taken apart. The indexed text is the documents with a boundary between each two. Row r
// stands for one prefix of it; the rows are sorted by reading the prefixes backward, and row 0 is the
// empty one. The BWT holds the symbol that follows each prefix, and a boundary after the whole text.
class IndexFile {
 public:
  // Checks the header's numbers against each other and against the size of the storage.
  IndexFile(const std::string& name, std::shared_ptr<const Storage> storage, const IndexHeader& header);

  const IndexHeader& header() const { return header_; }
  Variant variant() const { return static_cast<Variant>(header_.variant); }
  unsigned superblockShift() const { return static_cast<unsigned>(header_.superblockShift); }
  const Alphabet& alphabet() const { return alphabet_; }
  uint64_t rows() const { return alphabet_.rows(); }
  const Storage& storage() const { return *storage_; }
  std::unique_ptr<Storage::Sweep> sweep() const { return std::make_unique<Storage::Sweep>(storage_); }

  // Empty if the file has none of the type.
  const Section& section(SectionId id) const { return sections_[static_cast<size_t>(id)]; }

  // The section that holds the BWT.
  bool hasQuadTree() const { return section(SectionId::kQuadTree).size() > 0; }
  const Section& tree() const { return section(hasQuadTree() ? SectionId::kQuadTree : SectionId::kTree); }

  // Those of unknown types too.
  const std::vector<Section>& sections() const { return sections_; }

  // The tree ranks the terminator among the separators, but it leads to row 0. These two correct a row
  // that the tree gave for a boundary: after the edge of a range, and after a row that holds one.
  uint64_t edgeAfterBoundary(uint64_t edge, uint64_t mapped) const {
    return mapped + (edge <= header_.terminatorRow ? 1 : 0);
  }
  uint64_t rowAfterBoundary(uint64_t row, uint64_t mapped) const {
    return row == header_.terminatorRow ? 0 : edgeAfterBoundary(row, mapped);
  }

 private:
  std::shared_ptr<const Storage> storage_;
  IndexHeader header_;
  Alphabet alphabet_;
  std::vector<Section> sections_;
};

}  // namespace blockfm
