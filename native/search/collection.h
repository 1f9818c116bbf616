#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "search/count.h"
#include "search/fanout.h"
#include "search/locate.h"
#include "search/shared_spans.h"

namespace blockfm {

// Which hits to take, in the order of the files and then of the rows.
struct Page {
  uint64_t skip;
  uint64_t limit;
};

// Excerpt i is text[edges[i]] up to text[edges[i + 1]].
struct Excerpts {
  std::vector<uint64_t> edges{0};
  Bytes text;
};

// Hits with the text around them.
struct Snippets : Excerpts {
  std::vector<Hit> hits;
};

// One or more index files that answer as one. Document numbers run on from file to file.
class Collection {
 public:
  explicit Collection(std::vector<std::shared_ptr<const Index>> parts);

  const std::vector<std::shared_ptr<const Index>>& parts() const { return parts_; }
  uint64_t firstDocumentOf(size_t part) const { return firstDocuments_[part]; }

  uint64_t count(ByteView pattern, const Control& control) const;

  // `counts` starts as zeros.
  void countMany(PackedPatterns patterns, double* counts, const Control& control) const;

  NextBytes nextBytes(ByteView pattern) const;
  std::vector<Hit> locate(ByteView pattern, Page page, QueryThreads& threads) const;

  Snippets search(ByteView pattern, Page page, uint64_t context, QueryThreads& threads) const;

  // matchAt(i) gives a place and a length. Each excerpt has `context` bytes on
  // both sides of its match, or what the document has.
  Excerpts textAround(size_t count, const std::function<std::pair<Hit, uint64_t>(size_t)>& matchAt,
                      uint64_t context, QueryThreads& threads) const;

  uint64_t documentLength(uint64_t document) const;
  void extract(uint64_t document, uint64_t start, std::span<uint8_t> out, const Control& control) const;
  std::vector<SharedSpan> sharedSpans(ByteView text, SpanLimits limits, const Control& control) const;

  // Checks every parcel's checksum.
  void verify(const Control& control) const;

 private:
  size_t partOf(uint64_t document) const;
  Extent extentOf(uint64_t document) const;

  std::vector<std::shared_ptr<const Index>> parts_;
  std::vector<uint64_t> firstDocuments_;  // with one more for the end
};

}  // namespace blockfm
