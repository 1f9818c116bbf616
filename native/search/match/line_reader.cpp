#include "search/match/line_reader.h"

#include "search/extract.h"
#include "search/match/characters.h"

namespace blockfm {
namespace {

constexpr uint64_t kLeastGrowth = 64;
constexpr uint64_t kFirstReach = 24;
constexpr uint64_t kUsualLine = 32;
constexpr uint64_t kLongestLines = uint64_t{1} << 28;

// Drafts grow side by side, to fill the kernel's batches. One that is still open then goes on alone.
constexpr int kRoundsTogether = 5;

uint64_t newlinesIn(ByteView bytes) { return std::count(bytes.begin(), bytes.end(), '\n'); }

}  // namespace

LineReader::LineReader(const Index& index, const LineRequest& request, const Control& control)
    : index_(index),
      request_(request),
      usesCounts_(request.isNumbered && index.lines.present()),
      budget_(control, request.mostTotal) {
  for (const Query::Strand& strand : request.query->strands) scanners_.emplace_back(strand.program, budget_);
}

size_t LineReader::read(std::span<const Spot> spots, std::span<SpotLines> results, uint64_t mostBytes) {
  std::vector<Draft> drafts(spots.size());
  std::vector<Draft*> open(spots.size());
  for (size_t i = 0; i < spots.size(); ++i) open[i] = &(drafts[i] = draftOf(spots[i]));
  for (int round = 0; round < kRoundsTogether && !open.empty(); ++round) {
    decode(open);
    std::erase_if(open, [&](Draft* draft) { return isWhole(*draft); });
  }
  uint64_t bytes = 0;
  for (size_t i = 0; i < spots.size(); ++i) {
    Draft draft = std::move(drafts[i]);
    const std::array<Draft*, 1> alone{&draft};
    while (draft.wanted.size() > draft.text.size()) {
      decode(alone);
      isWhole(draft);
    }
    countNewlines(draft, results[i]);
    collect(draft, results[i]);
    results[i].work = draft.text.size();
    bytes += results[i].text.size();
    if (bytes >= mostBytes) return i + 1;
  }
  return spots.size();
}

LineReader::Draft LineReader::draftOf(const Spot& spot) const {
  const auto reach = [](uint64_t lines) { return kFirstReach + kUsualLine * std::min<uint64_t>(lines, 16); };
  uint64_t begin = spot.own.begin - std::min(spot.own.begin, reach(request_.before));
  // Decoding starts at an anchor, so the bytes back to it are free.
  begin -= std::min(kLeastGrowth, begin % index_.anchors.spacing());
  if (usesCounts_) begin = std::min(begin, index_.lines.at(spot.own.begin).begin);
  begin = std::max(begin, spot.whole.begin);
  const Extent wanted{begin, std::min(spot.whole.end, spot.own.end + 2 * reach(request_.after))};
  return {&spot, {begin, begin}, {}, wanted, {}, {}};
}

// Only what each lacks, on its two sides.
void LineReader::decode(std::span<Draft* const> drafts) {
  std::vector<Extent> extents;
  uint64_t size = 0;
  for (const Draft* draft : drafts) {
    extents.insert(extents.end(),
                   {{draft->wanted.begin, draft->text.begin}, {draft->text.end, draft->wanted.end}});
    size += draft->wanted.size() - draft->text.size();
  }
  budget_.spend(size);
  Bytes fresh(size);
  extractText(index_, extents, fresh.data(), budget_.control());
  auto from = fresh.begin();
  for (Draft* draft : drafts) {
    const auto middle = from + static_cast<ptrdiff_t>(draft->text.begin - draft->wanted.begin);
    const auto end = middle + static_cast<ptrdiff_t>(draft->wanted.end - draft->text.end);
    draft->bytes.insert(draft->bytes.begin(), from, middle);
    draft->bytes.insert(draft->bytes.end(), middle, end);
    draft->text = draft->wanted;
    from = end;
  }
}

// False if that is not known yet. If the spot owns no line, the start is own.end.
bool LineReader::findOwnedStart(Draft& draft) {
  const Spot& spot = *draft.spot;
  uint64_t& start = draft.owned.begin = spot.own.begin;
  while (start > draft.text.begin && start >= spot.floor && !draft.isNewline(start - 1)) --start;
  if (start >= spot.floor) return start > draft.text.begin || start == spot.whole.begin;
  for (start = spot.own.begin + 1; start < spot.own.end && !draft.isNewline(start - 1);) ++start;
  return true;
}

// These two are false if the text at hand ends too soon.
bool LineReader::findShownStart(Draft& draft) const {
  uint64_t& begin = draft.shown.begin;
  for (uint64_t line = 0; line < request_.before && begin > draft.text.begin; ++line) {
    for (--begin; begin > draft.text.begin && !draft.isNewline(begin - 1);) --begin;
  }
  return begin > draft.text.begin || begin == draft.spot->whole.begin;
}

bool LineReader::findEnds(Draft& draft) const {
  uint64_t& end = draft.shown.end = draft.spot->own.end - 1;
  for (uint64_t line = 0; line <= request_.after && end < draft.text.end; ++line) {
    for (++end; end < draft.text.end && !draft.isNewline(end - 1);) ++end;
    if (line == 0) draft.owned.end = end;
  }
  return end < draft.text.end || end == draft.spot->whole.end;
}

// Otherwise it asks for twice as much on the sides that are open.
bool LineReader::isWhole(Draft& draft) const {
  const Spot& spot = *draft.spot;
  const Extent text = draft.text;
  bool isOpenBefore = !findOwnedStart(draft);
  bool isOpenAfter = false;
  draft.shown = draft.owned = {draft.owned.begin, draft.owned.begin};
  if (!isOpenBefore && draft.owned.begin < spot.own.end) {
    isOpenBefore = !findShownStart(draft);
    isOpenAfter = !findEnds(draft);
  }
  if (!isOpenBefore && !isOpenAfter) return true;
  if (text.size() > kLongestLines + spot.own.size()) {
    throw Error("ERR_TOO_LARGE",
                "a line and its context come to more than 256 MiB; use search, which cuts the text");
  }
  const auto growth = [](uint64_t reached) { return std::clamp(reached, kLeastGrowth, kLongestLines / 8); };
  if (isOpenBefore)
    draft.wanted.begin -= std::min(text.begin - spot.whole.begin, growth(spot.own.begin - text.begin));
  if (isOpenAfter) draft.wanted.end += std::min(spot.whole.end - text.end, growth(text.end - spot.own.end));
  return false;
}

uint64_t LineReader::newlinesBefore(uint64_t position, const Draft& draft) {
  const LineStretch stretch = index_.lines.at(position);
  if (stretch.newlinesWithin == 0 || stretch.begin == position) return stretch.newlinesBefore;
  const Extent gap{stretch.begin, position};
  if (draft.text.begin <= gap.begin && gap.end <= draft.text.end)
    return stretch.newlinesBefore +
           newlinesIn(ByteView(draft.bytes).subspan(gap.begin - draft.text.begin, gap.size()));
  Bytes text(gap.size());
  extractText(index_, {&gap, 1}, text.data(), budget_.control());
  return stretch.newlinesBefore + newlinesIn(text);
}

void LineReader::countNewlines(const Draft& draft, SpotLines& result) {
  const Spot& spot = *draft.spot;
  const ByteView bytes = draft.bytes;
  result.newlinesOwned = newlinesIn(bytes.subspan(spot.own.begin - draft.text.begin, spot.own.size()));
  if (!usesCounts_) return;
  if (draft.text.begin == spot.whole.begin) {
    result.newlinesBefore = newlinesIn(bytes.first(spot.own.begin - draft.text.begin));
    return;
  }
  if (documentStart_.first != spot.whole.begin)
    documentStart_ = {spot.whole.begin, newlinesBefore(spot.whole.begin, draft)};
  result.newlinesBefore = newlinesBefore(spot.own.begin, draft) - documentStart_.second;
}

bool LineReader::touchesWord(ByteView lines, Extent match) const {
  const std::vector<uint32_t>& edges = request_.wordCharacters;
  const auto isWord = [&](std::optional<Character> character) {
    return character &&
           (std::upper_bound(edges.begin(), edges.end(), character->codePoint) - edges.begin()) % 2 == 1;
  };
  if (edges.empty()) return false;
  for (size_t size = 2; size <= std::min<uint64_t>(4, match.begin); ++size) {
    const auto character = decodeUtf8(lines.subspan(match.begin - size, size));
    if (character && character->size == size && isWord(character)) return true;
  }
  return match.end < lines.size() && isWord(decodeUtf8(lines.subspan(match.end)));
}

std::vector<Extent> LineReader::matchesIn(ByteView lines) {
  const Passage passage = Passage::whole(lines);
  std::vector<std::vector<bool>> starts;
  size_t first = lines.size();
  for (Scanner& scanner : scanners_) {
    std::vector<bool>& isStart = starts.emplace_back(lines.size());
    scanner.forgetEndings();
    scanner.findStarts(passage, [&](size_t at) {
      isStart[at] = true;
      first = std::min(first, at);
    });
  }
  std::vector<Extent> matches;
  for (size_t at = first; at < lines.size();) {
    size_t end = at;
    for (size_t strand = 0; strand < starts.size(); ++strand) {
      if (starts[strand][at]) end = std::max(end, scanners_[strand].bestFrom(passage, at).end);
    }
    const bool isMatch = end > at && !touchesWord(lines, {at, end});
    if (isMatch) matches.push_back({at, end});
    at = isMatch ? end : at + 1;
  }
  return matches;
}

void LineReader::collect(const Draft& draft, SpotLines& result) {
  const ByteView bytes = draft.bytes;
  const ByteView shown = bytes.subspan(draft.shown.begin - draft.text.begin, draft.shown.size());
  const std::vector<Extent> matches = matchesIn(shown);
  if (matches.empty()) return;
  std::vector<size_t> starts{0};  // of each line, and one past the newline of the last
  for (size_t at = 0; at < shown.size(); ++at) {
    if (shown[at] == '\n' || at + 1 == shown.size()) starts.push_back(at + (shown[at] == '\n' ? 1 : 2));
  }
  const auto lineAt = [&](uint64_t at) -> size_t {
    return std::upper_bound(starts.begin(), starts.end(), at) - starts.begin() - 1;
  };
  const uint64_t own = draft.spot->own.begin;
  const int64_t firstNumber =
      own >= draft.shown.begin
          ? -static_cast<int64_t>(lineAt(own - draft.shown.begin))
          : static_cast<int64_t>(newlinesIn(bytes.subspan(own - draft.text.begin, draft.shown.begin - own)));
  size_t line = 0;
  auto next = matches.begin();
  for (const Extent& match : matches) {
    const uint64_t position = draft.shown.begin + match.begin;
    if (position < draft.owned.begin || position >= draft.owned.end) continue;
    const size_t matching = lineAt(match.begin);
    line = std::max<size_t>(line, matching - std::min<uint64_t>(matching, request_.before));
    for (; line + 1 < starts.size() && line <= matching + request_.after; ++line) {
      const size_t start = starts[line];
      for (; next != matches.end() && next->begin < starts[line + 1]; ++next) {
        if (next->begin >= start) result.matches.push_back({next->begin - start, next->end - start});
      }
      appendAll(result.text, shown.subspan(start, starts[line + 1] - 1 - start));
      result.lines.push_back({draft.shown.begin + start, firstNumber + static_cast<int64_t>(line),
                              result.text.size(), result.matches.size()});
    }
  }
}

}  // namespace blockfm
