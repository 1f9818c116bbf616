#include "search/match/line_cursor.h"

#include <atomic>

#include "search/match/listing.h"

namespace blockfm {
namespace {

constexpr uint64_t kWidestSpot = 1 << 16;
constexpr uint64_t kSpotWork = 256;  // besides its own bytes; also the gap within which points share one
constexpr uint64_t kMostBatchWork = 1 << 22;
constexpr uint64_t kFewestWorkForThread = 1 << 15;
constexpr uint64_t kMostBatchBytes = 1 << 23;

}  // namespace

void LineCursor::enterFile(const Index& index, Control& control, QueryThreads& threads) {
  const auto found = QueryFinder({request_.query}, request_.mostWork, control).findPoints(index, 0);
  points_.clear();
  if (found) {
    for (const Match& match : placeMatches(index, *found, threads)) points_.push_back(match.start);
  }
  isEntered_ = true;
  readsAll_ = !found;
  readsWhole_ = readsAll_ || (request_.isNumbered && !index.lines.present());
  place_ = {};
  nextStart_ = 0;
}

Spot LineCursor::spotIn(uint64_t document, Extent whole, Place place) const {
  const uint64_t floor = std::max(whole.begin, place.position);
  const uint64_t begin = readsWhole_ ? floor : points_[place.point];
  const uint64_t limit = std::min(whole.end, begin + kWidestSpot);
  if (readsAll_) return {document, whole, {begin, limit}, floor};
  uint64_t end = begin;
  for (size_t point = place.point; point < points_.size() && points_[point] < whole.end && end < limit;
       ++point) {
    if (!readsWhole_ && points_[point] > end + kSpotWork) break;
    end = std::min(limit, points_[point] + 1);
  }
  return {document, whole, {begin, end}, floor};
}

std::optional<Spot> LineCursor::nextSpot(const Index& index, Place& place) const {
  while (readsAll_ ? place.position < index.file.rows() : place.point < points_.size()) {
    const uint64_t from = readsAll_ ? place.position : points_[place.point];
    const uint64_t document = index.documents.at(from);
    const Extent whole = index.documents.extent(document);
    if (from < whole.begin || from >= whole.end + (readsAll_ ? 1 : 0))
      index.samples.section().failInconsistent();
    const uint64_t id = collection_->firstDocumentOf(part_) + document;
    std::optional<Spot> spot;
    if (from < whole.end && (id >= wanted_.size() || wanted_[id] != 0)) spot = spotIn(id, whole, place);
    place.position = spot ? spot->own.end : whole.end + 1;
    while (place.point < points_.size() && points_[place.point] < place.position) ++place.point;
    if (spot) return spot;
  }
  return {};
}

void LineCursor::append(const Index& index, const Spot& spot, const SpotLines& found, LineBatch& batch) {
  if (spot.own.begin == spot.whole.begin) newlines_ = 0;
  const uint64_t newlines = index.lines.present() ? found.newlinesBefore : newlines_;
  newlines_ += found.newlinesOwned;
  size_t textBegin = 0;
  size_t matchBegin = 0;
  for (const SpotLines::Line& line : found.lines) {
    if (line.start >= nextStart_) {
      nextStart_ = line.start + 1;
      appendAll(batch.text, ByteView(found.text).subspan(textBegin, line.textEnd - textBegin));
      batch.matches.insert(batch.matches.end(), found.matches.data() + matchBegin,
                           found.matches.data() + line.matchEnd);
      batch.lines.push_back({spot.document, request_.isNumbered ? newlines + 1 + line.number : 0,
                             line.start - spot.whole.begin, batch.text.size(), batch.matches.size()});
    }
    textBegin = line.textEnd;
    matchBegin = line.matchEnd;
  }
  work_ += found.work;
  if (work_ > request_.mostTotal) throw TooBroad();
}

LineBatch LineCursor::next(Control& control, size_t threads) {
  QueryThreads team(control, threads);
  const Index& index = *collection_->parts().at(part_);
  if (!isEntered_) enterFile(index, control, team);

  std::vector<Spot> spots;
  std::vector<Place> places{place_};  // before each spot, and after the last
  uint64_t work = 0;
  bool isFileDone = index.documents.count() == 0;
  while (work < std::min(batchWork_, request_.mostTotal / 8 + 1) && !isFileDone) {
    control.check();
    Place place = places.back();
    const std::optional<Spot> spot = nextSpot(index, place);
    isFileDone = !spot;
    if (!spot) break;
    spots.push_back(*spot);
    places.push_back(place);
    work += spot->own.size() +
            kSpotWork * (1 + std::min<uint64_t>(request_.before + request_.after, 1 << 16) / 8);
  }
  batchWork_ = std::min(kMostBatchWork, 8 * batchWork_);

  // Long lines can fill a batch early. The spots after that are read again by the next.
  std::vector<SpotLines> found(spots.size());
  std::atomic<uint64_t> done = spots.size();
  std::atomic<uint64_t> bytes = 0;
  const auto stopAt = [&](uint64_t spot) {
    for (uint64_t seen = done; spot < seen && !done.compare_exchange_weak(seen, spot);) {
    }
  };
  team.share(spots.size(), spots.size() / (work / kFewestWorkForThread + 1) + 1,
             [&](uint64_t begin, uint64_t end) {
               if (begin > 0 && bytes >= kMostBatchBytes) return stopAt(begin);
               const std::span<SpotLines> results = std::span(found).subspan(begin, end - begin);
               const size_t count =
                   LineReader(index, request_, control)
                       .read(std::span(spots).subspan(begin, end - begin), results, kMostBatchBytes);
               for (const SpotLines& result : results) bytes += result.text.size();
               if (count < end - begin) stopAt(begin + count);
             });

  LineBatch batch;
  for (size_t i = 0; i < done; ++i) append(index, spots[i], std::exchange(found[i], {}), batch);
  place_ = places[done];
  batch.isScanning = readsAll_;
  batch.passed = passed_ + place_.position;
  if (isFileDone && done == spots.size()) {
    passed_ += index.file.rows();
    isEntered_ = false;
    batch.isLast = ++part_ == collection_->parts().size();
  }
  return batch;
}

}  // namespace blockfm
