#include "search/collection.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "search/extract.h"

namespace blockfm {
namespace {

constexpr uint64_t kMostSnippetBytes = uint64_t{1} << 30;
constexpr uint64_t kFewestBytesForThread = 1 << 15;

}  // namespace

Collection::Collection(std::vector<std::shared_ptr<const Index>> parts)
    : parts_(std::move(parts)), firstDocuments_{0} {
  for (const auto& part : parts_) firstDocuments_.push_back(firstDocuments_.back() + part->documents.count());
}

uint64_t Collection::count(ByteView pattern, const Control& control) const {
  uint64_t count = 0;
  for (const auto& part : parts_) count += findRange(*part, pattern, control).size();
  return count;
}

void Collection::countMany(PackedPatterns patterns, double* counts, const Control& control) const {
  for (const auto& part : parts_) addCounts(*part, patterns, counts, control);
}

NextBytes Collection::nextBytes(ByteView pattern) const {
  NextBytes next;
  for (const auto& part : parts_) next.add(*part, pattern);
  return next;
}

std::vector<Hit> Collection::locate(ByteView pattern, Page page, QueryThreads& threads) const {
  std::vector<Hit> hits;
  for (size_t part = 0; part < parts_.size() && hits.size() < page.limit; ++part) {
    require(parts_[part]->file.header().sampleRate > 0, "a count-only index cannot locate");
    Range rows = findRange(*parts_[part], pattern, threads.control());
    const uint64_t skipped = std::min(page.skip, rows.size());
    page.skip -= skipped;
    rows.lo += skipped;
    rows.hi = rows.lo + std::min(rows.size(), page.limit - hits.size());
    hits.resize(hits.size() + rows.size());
    const std::span<Hit> added = std::span(hits).last(rows.size());
    locateRows(*parts_[part], rows, pattern.size(), added.data(), threads);
    for (Hit& hit : added) hit.document += firstDocuments_[part];
  }
  return hits;
}

Snippets Collection::search(ByteView pattern, Page page, uint64_t context, QueryThreads& threads) const {
  std::vector<Hit> hits = locate(pattern, page, threads);
  const auto matchAt = [&](size_t hit) { return std::pair<Hit, uint64_t>(hits[hit], pattern.size()); };
  return {textAround(hits.size(), matchAt, context, threads), std::move(hits)};
}

Excerpts Collection::textAround(size_t count, const std::function<std::pair<Hit, uint64_t>(size_t)>& matchAt,
                                uint64_t context, QueryThreads& threads) const {
  Excerpts snippets;
  std::vector<std::pair<size_t, std::vector<Extent>>> stretches;  // of hits in one file
  for (size_t i = 0; i < count; ++i) {
    const auto [hit, length] = matchAt(i);
    const Extent document = extentOf(hit.document);
    const uint64_t match = document.begin + hit.offset;
    const Extent snippet{match - std::min(context, hit.offset),
                         std::min(document.end, match + length + context)};
    const size_t part = partOf(hit.document);
    if (stretches.empty() || stretches.back().first != part) stretches.emplace_back().first = part;
    stretches.back().second.push_back(snippet);
    snippets.edges.push_back(snippets.edges.back() + snippet.size());
    if (snippets.edges.back() > kMostSnippetBytes) {
      throw Error("ERR_TOO_LARGE",
                  "the hits and their context come to more than 1 GiB; lower limit or context");
    }
  }
  snippets.text.resize(snippets.edges.back());
  size_t done = 0;
  for (const auto& stretch : stretches) {
    const std::span<const Extent> extents = stretch.second;
    const uint64_t bytes = snippets.edges[done + extents.size()] - snippets.edges[done];
    const uint64_t fewest = kFewestBytesForThread * extents.size() / (bytes + 1) + 1;
    threads.share(extents.size(), fewest, [&](uint64_t begin, uint64_t end) {
      extractText(*parts_[stretch.first], extents.subspan(begin, end - begin),
                  snippets.text.data() + snippets.edges[done + begin], threads.control());
    });
    done += extents.size();
  }
  return snippets;
}

uint64_t Collection::documentLength(uint64_t document) const { return extentOf(document).size(); }

void Collection::extract(uint64_t document, uint64_t start, std::span<uint8_t> out,
                         const Control& control) const {
  const Extent whole = extentOf(document);
  require(start <= whole.size() && out.size() <= whole.size() - start, "the range must lie in the document");
  const Extent extent{whole.begin + start, whole.begin + start + out.size()};
  extractText(*parts_[partOf(document)], {&extent, 1}, out.data(), control);
}

std::vector<SharedSpan> Collection::sharedSpans(ByteView text, SpanLimits limits,
                                                const Control& control) const {
  std::vector<SharedSpan> spans;
  for (const auto& part : parts_) {
    const std::vector<SharedSpan> found = findSharedSpans(*part, text, limits, control);
    spans.insert(spans.end(), found.begin(), found.end());
    if (spans.size() <= limits.mostSpans) continue;
    spans = mergeSharedSpans(std::move(spans));
    limits.check(spans.size());
  }
  return mergeSharedSpans(std::move(spans));
}

void Collection::verify(const Control& control) const {
  for (const auto& part : parts_) {
    const auto sweep = part->file.sweep();
    // In the order of the file, which read-ahead needs.
    std::vector<std::tuple<uint64_t, const Section*, size_t>> parcels;
    for (const Section& section : part->file.sections()) {
      for (size_t parcel = 0; parcel < section.size(); ++parcel)
        parcels.emplace_back(section.offsetOf(parcel), &section, parcel);
    }
    std::sort(parcels.begin(), parcels.end());
    for (const auto& [offset, section, parcel] : parcels) {
      control.check();
      section->read(parcel);
    }
  }
}

size_t Collection::partOf(uint64_t document) const {
  require(document < firstDocuments_.back(), "there is no such document");
  return std::upper_bound(firstDocuments_.begin(), firstDocuments_.end(), document) -
         firstDocuments_.begin() - 1;
}

Extent Collection::extentOf(uint64_t document) const {
  const size_t part = partOf(document);
  return parts_[part]->documents.extent(document - firstDocuments_[part]);
}

}  // namespace blockfm
