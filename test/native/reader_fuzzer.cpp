// The input is an index file, read with its checksums ignored. Every query runs on every kernel, and a
// chunk of text is ranked and merged onto it. Answers may be wrong, but the kernels must agree on them,
// and the only failure allowed is ERR_CORRUPT.
#include <string_view>

#include "build/anchor_writer.h"
#include "build/merged_rows.h"
#include "check.h"
#include "fenced_file.h"
#include "search/collection.h"
#include "search/match/listing.h"
#include "search/match/pattern_finders.h"

namespace blockfm::test {
namespace {

// Has stretches of the seeds' texts, which test/native/harness.ts makes.
constexpr std::string_view kText = "abracadabra banana bandana \xff\x01 aaaaaaaaaaaaaaaaabababababab cabana";
constexpr uint64_t kFailed = ~uint64_t{0};

// A walk takes up to as many steps as the sample rate. That ends, but would slow the fuzzer to a crawl.
constexpr uint64_t kLongestWalk = 512;

using Answers = std::vector<uint64_t>;

ByteView text() { return {reinterpret_cast<const uint8_t*>(kText.data()), kText.size()}; }

template <class Query>
void attempt(Answers& answers, Query query) {
  try {
    query();
  } catch (const Error& error) {
    check(std::string_view(error.code()) == "ERR_CORRUPT", error.what());
    answers.push_back(kFailed);
  }
}

void count(const Collection& index, Answers& answers) {
  std::vector<uint32_t> offsets;
  for (uint32_t at = 0; at <= kText.size(); at += 1 + offsets.size() % 9) offsets.push_back(at);
  for (size_t i = 1; i < offsets.size(); ++i) {
    const ByteView pattern = text().subspan(offsets[i - 1], offsets[i] - offsets[i - 1]);
    attempt(answers, [&] { answers.push_back(index.count(pattern, Control())); });
  }
  attempt(answers, [&] {
    std::vector<double> counts(offsets.size() - 1);
    index.countMany({text(), offsets}, counts.data(), Control());
    answers.insert(answers.end(), counts.begin(), counts.end());
  });
  attempt(answers, [&] {
    NextBytes next = index.nextBytes(text().first(1));
    for (const uint64_t key : next.sortedKeys()) answers.push_back(key);
  });
  attempt(answers, [&] {
    for (const SharedSpan& span : index.sharedSpans(text(), {3, kText.size()}, Control())) {
      check(span.start < span.end && span.end <= kText.size(), "a span lies within the text");
      answers.insert(answers.end(), {span.start, span.end, span.count});
    }
  });
}

// A made-up tree may branch without end, which the limit on work turns into TooBroad.
void match(const Collection& index, bool canLocate, Answers& answers) {
  constexpr std::array<uint32_t, 4> kOffsets{0, 3, 11, 26};
  constexpr std::array<uint32_t, 4> kCases{'A', 'a', 'a', 'A'};
  Control control;
  const PatternBatch batch{{text(), kOffsets}, 20'000, control};
  for (const auto& finder :
       {caseBlindFinder(batch, kCases), mismatchFinder(batch, {2, {}, {}, true, false})}) {
    attempt(answers, [&] {
      QueryThreads threads(control, 1);
      try {
        const MatchList list = listMatches(index, *finder, {0, canLocate ? 3U : 0U}, 100, threads);
        answers.insert(answers.end(), list.totals.begin(), list.totals.end());
        for (const MatchHit& hit : list.hits)
          check(hit.place.offset + hit.length <= index.documentLength(hit.place.document), "a match fits");
      } catch (const TooBroad&) {
        answers.push_back(kFailed);
      }
    });
  }
}

void walk(const Collection& index, const IndexHeader& header, Answers& answers) {
  for (const uint64_t skip : {0, 100}) {
    attempt(answers, [&] {
      Control control;
      QueryThreads threads(control, 1);
      const Snippets found = index.search(text().first(1), {skip, 4}, 5, threads);
      for (const Hit& hit : found.hits) {
        check(hit.offset < index.documentLength(hit.document), "a hit lies within its document");
        answers.insert(answers.end(), {hit.document, hit.offset});
      }
      answers.insert(answers.end(), found.text.begin(), found.text.end());
    });
  }
  if (header.documents == 0) return;
  for (const uint64_t document : {uint64_t{0}, header.documents - 1}) {
    attempt(answers, [&] {
      const uint64_t length = index.documentLength(document);
      Bytes out(std::min<uint64_t>(length, 40));
      index.extract(document, length - out.size(), out, Control());
      answers.insert(answers.end(), out.begin(), out.end());
    });
  }
}

void numberLines(const Index& index, Answers& answers) {
  if (!index.lines.present()) return;
  const uint64_t last = index.file.rows() - 1;
  for (const uint64_t position : {uint64_t{0}, last / 3, last - last / 16, last}) {
    attempt(answers, [&] {
      const LineStretch stretch = index.lines.at(position);
      check(stretch.begin <= position && position <= stretch.end && stretch.end <= last,
            "a stretch holds its position, and lies within the text");
      answers.insert(answers.end(), {stretch.newlinesBefore, stretch.newlinesWithin});
    });
  }
}

void merge(const std::shared_ptr<const RowIndex>& old) {
  Control control;
  const auto chunk = std::make_shared<TextChunk>();
  chunk->append(text(), std::array<uint32_t, 2>{0, 20});
  ChunkRanks ranks;
  if (old->file.rows() > 1) {
    ChunkRanker ranker(chunk, old);
    for (const uint64_t part : {0, 1}) ranker.runStripes(part, 2, control);
    for (const uint64_t part : {0, 1}) ranker.fillGaps(part, 2, control);
    ranks = ranker.takeRanks();
  }
  const uint64_t rate = old->file.header().sampleRate;
  Team team(1);
  const MergedRows rows(
      std::make_shared<SortedChunk>(*chunk, std::move(ranks), rate, team, ProgressMeter(control, 0)), old,
      rate);
  const AnchorWriter anchors(rows.size(), rate);
  constexpr uint64_t kSlice = 4096;
  for (uint64_t begin = 0; begin < rows.size();
       begin += std::max(kSlice, rows.size() / 4 / kSlice * kSlice)) {
    const uint64_t end = std::min(rows.size(), begin + kSlice);
    const RowSlice slice = rows.read(begin, end, true);
    check(slice.symbols.size() == end - begin, "a slice has a symbol for each row");
    check(*std::max_element(slice.symbols.begin(), slice.symbols.end()) < kSymbols, "symbols are in range");
    if (rate == 0) continue;
    packSamples(slice.samples, begin, end - begin, (rows.size() - 1) / rate);
    anchors.add(slice.samples);
  }
  if (anchors.parcels() > 0) anchors.pack(anchors.parcels() - 1);
}

Answers answersOf(const FencedFile& file, const Kernel& kernel, bool withMerge) {
  Answers answers;
  Answers ignored;
  attempt(answers, [&] {
    const auto rows = std::make_shared<RowIndex>(IndexFile("input", file.storage, file.header), kernel);
    if (withMerge && rows->file.variant() <= Variant::kFixedBlockRrr) attempt(ignored, [&] { merge(rows); });
    const auto part = std::make_shared<Index>(rows);
    const Collection index({part});
    numberLines(*part, answers);
    count(index, answers);
    const uint64_t longestWalk = std::min(file.header.sampleRate, rows->file.rows());
    if (longestWalk > 0 && longestWalk <= kLongestWalk) walk(index, file.header, answers);
    if (longestWalk <= kLongestWalk) match(index, longestWalk > 0, answers);
    index.verify(Control());
  });
  return answers;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<Kernel> kernels = supportedKernels();
  const std::optional<FencedFile> file = fence({data, size});
  if (!file) return 0;
  const Answers first = answersOf(*file, kernels[0], true);
  for (const Kernel& kernel : std::span(kernels).subspan(1)) {
    check(answersOf(*file, kernel, false) == first, "every kernel gives the same answers");
  }
  return 0;
}

}  // namespace blockfm::test
