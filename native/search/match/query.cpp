#include "search/match/query.h"

#include "search/extract.h"
#include "search/match/listing.h"
#include "search/match/program_walk.h"
#include "search/match/windows.h"

namespace blockfm {
namespace {

constexpr uint64_t kNever = UINT64_MAX / 4;
constexpr uint64_t kMostSeeds = 1 << 22;
constexpr uint64_t kMostSeedWork = 1 << 20;
constexpr uint64_t kScannedAtOnce = 1 << 20;
constexpr uint64_t kLongestReach = 1 << 12;

// Most matches are a little longer than they must be.
uint64_t reachOf(const Query& query) { return std::min(kLongestReach, query.shortest + 12); }

uint64_t costOfChecking(const Index& index, const Query& query, uint64_t seeds) {
  if (seeds == 0) return 0;
  if (index.anchors.spacing() == 0 || seeds > kMostSeeds) return kNever;
  return seeds * windowCost(index, reachOf(query));
}

uint64_t costOfScanning(const Index& index) {
  if (index.anchors.spacing() == 0) return kNever;
  return index.file.rows() + std::min(index.documents.count(), kNever >> 32) * (index.anchors.spacing() / 2);
}

}  // namespace

template <class Way>
bool QueryFinder::attempt(Findings& findings, uint32_t query, uint64_t work, Way way) {
  const Findings::Mark mark = findings.mark(query);
  budget_.reset(work);
  try {
    way();
    return true;
  } catch (const TooBroad&) {
    findings.rewind(query, mark);
    return false;
  }
}

void QueryFinder::find(const Index& index, Findings& findings) {
  for (uint32_t number = 0; number < queries_.size(); ++number) {
    for (const Query::Strand& strand : queries_[number]->strands)
      answer({index, *queries_[number], strand, {number, 0, 0, strand.isReverse}, findings});
  }
}

void QueryFinder::answer(const Task& task) {
  using Plan = Query::Plan;
  std::optional<Seeds> seeds = rarestSeeds(task);
  const uint64_t checking = seeds ? costOfChecking(task.index, task.query, seeds->count) : kNever;
  const uint64_t scanning = costOfScanning(task.index);
  const auto tries = [&](uint64_t work, auto way) {
    return attempt(task.findings, task.facts.query, std::min(work, mostWork_), way);
  };
  const auto walk = [&] { walkProgram(task.index, task.strand.program, task.facts, task.findings, budget_); };
  const auto check = [&] {
    if (seeds && seeds->count > 0) checkAround(task, *seeds);
  };
  const auto scanAll = [&] { scan(task); };

  const Plan plan = task.query.plan;
  if (plan == Plan::kWalk && tries(kNever, walk)) return;
  if (plan == Plan::kCheck && checking != kNever && tries(kNever, check)) return;
  if (plan == Plan::kScan && scanning != kNever && tries(kNever, scanAll)) return;

  const uint64_t known = std::min(checking, scanning);
  const uint64_t firstTry = known <= mostWork_ ? known / 2 : mostWork_;
  if (checking == 0 || tries(firstTry, walk)) return;
  if (checking < scanning && checking <= mostWork_ && tries(2 * scanning, check)) return;
  if (scanning <= mostWork_ && tries(kNever, scanAll)) return;
  if (firstTry < mostWork_ && tries(kNever, walk)) return;
  throw TooBroad();
}

std::optional<Findings::Kept> QueryFinder::findPoints(const Index& index, uint32_t query) {
  using Plan = Query::Plan;
  const Query& source = *queries_[query];
  if (source.plan == Plan::kScan) return {};
  const uint64_t scanning = source.plan == Plan::kCheapest ? costOfScanning(index) : kNever;
  Findings::Kept points;
  for (const Query::Strand& strand : source.strands) {
    Findings starts(1, {0, kMostSeeds}, kMostSeeds);
    std::optional<Seeds> best;
    if (source.plan != Plan::kWalk) best = rarestSeeds({index, source, strand, {}, starts});
    const uint64_t known = std::min(scanning, best ? costOfChecking(index, source, best->count) : kNever);
    const bool isWalked = source.plan != Plan::kCheck &&
                          attempt(starts, 0, std::min(known, mostWork_) / 4,
                                  [&] { walkProgram(index, strand.program, {}, starts, budget_); });
    if (isWalked && (!best || starts.counts()[0] < best->count)) best = {starts.counts()[0], starts.take()};
    if (!best || costOfChecking(index, source, best->count) >= scanning) return {};
    // A server's lower limit is better spent on a scan, whose first lines come at once.
    if (best->count * (index.file.header().sampleRate / 2) > mostWork_) return {};
    points.runs.insert(points.runs.end(), best->hits.runs.begin(), best->hits.runs.end());
  }
  return points;
}

std::optional<QueryFinder::Seeds> QueryFinder::rarestSeeds(const Task& task) {
  std::optional<Seeds> rarest;
  for (const Program& seed : task.strand.seeds) {
    const uint64_t toBeat = rarest ? costOfChecking(task.index, task.query, rarest->count) : kNever;
    Findings hits(1, {0, kMostSeeds}, kMostSeeds);
    const bool isCounted = attempt(hits, 0, std::min({toBeat / 2, kMostSeedWork, mostWork_}),
                                   [&] { walkProgram(task.index, seed, {}, hits, budget_); });
    if (isCounted && (!rarest || hits.counts()[0] < rarest->count)) rarest = {hits.counts()[0], hits.take()};
  }
  return rarest;
}

void QueryFinder::checkAround(const Task& task, Seeds& seeds) {
  QueryThreads alone(control_, 1);
  std::vector<uint64_t> points;
  for (const Match& match : placeMatches(task.index, seeds.hits, alone)) points.push_back(match.start);
  Scanner scanner(task.strand.program, budget_);
  forEachWindow(task.index, {points, reachOf(task.query), false}, scanner, budget_,
                [&](const Window& window) {
                  scanner.findStarts(window.passage, [&](size_t at) {
                    const uint64_t start = window.origin + at;
                    if (start >= window.firstOwned && start <= points[window.endPoint - 1])
                      task.findings.add(Match{start, task.facts});
                  });
                });
}

void QueryFinder::scan(const Task& task) {
  const Documents& documents = task.index.documents;
  Scanner scanner(task.strand.program, budget_);
  for (uint64_t next = 0; next < documents.count();) {
    std::vector<Extent> extents;
    uint64_t size = 0;
    while (next < documents.count() && size + extents.size() < kScannedAtOnce)
      size += extents.emplace_back(documents.extent(next++)).size();
    Bytes text(size);
    extractText(task.index, extents, text.data(), control_);
    ByteView rest = text;
    for (const Extent& extent : extents) {
      scanner.findStarts(Passage::whole(rest.first(extent.size())), [&](size_t at) {
        task.findings.add(Match{extent.begin + at, task.facts});
      });
      rest = rest.subspan(extent.size());
    }
  }
}

void QueryFinder::measure(const Index& index, std::span<Match> matches) {
  while (!matches.empty()) {
    const uint32_t number = matches[0].facts.query;
    const size_t count =
        std::partition_point(matches.begin(), matches.end(),
                             [&](const Match& match) { return match.facts.query == number; }) -
        matches.begin();
    for (const Query::Strand& strand : queries_[number]->strands)
      measureStrand(index, *queries_[number], strand, matches.first(count));
    matches = matches.subspan(count);
  }
}

void QueryFinder::measureStrand(const Index& index, const Query& query, const Query::Strand& strand,
                                std::span<Match> matches) {
  std::vector<Match*> unmeasured;
  std::vector<uint64_t> starts;
  for (Match& match : matches) {
    if (match.facts.length > 0 || match.facts.isReverse != strand.isReverse) continue;
    unmeasured.push_back(&match);
    starts.push_back(match.start);
  }
  budget_.reset(mostWork_ + 4 * starts.size() * windowCost(index, reachOf(query)));
  Scanner scanner(strand.program, budget_);
  forEachWindow(index, {starts, reachOf(query), true}, scanner, budget_, [&](const Window& window) {
    scanner.forgetEndings();
    for (size_t i = window.firstPoint; i < window.endPoint; ++i) {
      const size_t start = starts[i] - window.origin;
      const Scanner::Ending ending = scanner.bestFrom(window.passage, start);
      if (ending.errors == Dfa::kNoMatch) index.samples.section().failInconsistent();
      unmeasured[i]->facts.length = static_cast<uint32_t>(ending.end - start);
      unmeasured[i]->facts.errors = ending.errors;
      control_.check();
    }
  });
}

}  // namespace blockfm
