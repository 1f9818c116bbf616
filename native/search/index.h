#pragma once

#include <memory>
#include <utility>

#include "format/anchors.h"
#include "format/documents.h"
#include "format/index_file.h"
#include "format/lines.h"
#include "format/samples.h"
#include "search/disk_aware_bwt.h"
#include "search/prefix_table.h"

namespace blockfm {

// The parts of an index that are in row order. A build needs no more of the index that it grows.
struct RowIndex {
  RowIndex(IndexFile source, const Kernel& kernel)
      : file(std::move(source)),
        kernelName(kernel.name),
        blocks(file),
        bwt(openDiskAware(blocks, kernel)),
        samples(file) {}

  Range allRows() const { return {0, file.rows()}; }

  const IndexFile file;
  const char* const kernelName;
  const Blocks blocks;
  const std::unique_ptr<const Bwt> bwt;
  const Samples samples;
};

// One whole index file. Every member is safe to use from many threads at once.
struct Index {
  explicit Index(std::shared_ptr<const RowIndex> source)
      : rows(std::move(source)),
        file(rows->file),
        bwt(*rows->bwt),
        samples(rows->samples),
        prefixes(file.rows()),
        anchors(file),
        documents(file),
        lines(file) {}

  Range allRows() const { return rows->allRows(); }

  const std::shared_ptr<const RowIndex> rows;
  const IndexFile& file;
  const Bwt& bwt;
  const Samples& samples;
  const PrefixTable prefixes;
  const Anchors anchors;
  const Documents documents;
  const Lines lines;
};

}  // namespace blockfm
