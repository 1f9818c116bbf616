// Chooses, for each pattern, between the filter of mismatch_walk.h and one plain search that allows errors
// anywhere, and checks the filter's candidates.
#include <bit>

#include "search/extract.h"
#include "search/match/mismatch_walk.h"

namespace blockfm {
namespace {

constexpr size_t kGroup = 512;
constexpr unsigned kMostDnaSymbols = 32;
constexpr uint64_t kCheckedBytesAtOnce = 1 << 18;

// Checks that cost less than this are not worth a second search to avoid.
constexpr uint64_t kCheapChecks = 4096;

// Locates candidates, and compares the start that their search skipped.
class CandidateChecker {
 public:
  CandidateChecker(const Index& index, const Meanings& meanings, unsigned mismatches, Findings& findings,
                   const Control& control)
      : index_(index), meanings_(meanings), mismatches_(mismatches), findings_(findings), control_(control) {}

  void add(const Probe& probe, const Candidates& candidates) {
    for (uint64_t row = candidates.run.rows.lo; row < candidates.run.rows.hi; ++row) {
      rows_.push_back(row);
      pending_.push_back({&probe, candidates.piece, candidates.run.facts});
      bytes_ += probe.startOf(candidates.piece);
      if (bytes_ >= kCheckedBytesAtOnce) flush();
    }
  }

  void flush() {
    if (rows_.empty()) return;
    turnRowsToPositions(index_, rows_, control_);
    std::vector<Extent> extents;
    for (size_t i = 0; i < rows_.size(); ++i) {
      const uint64_t end = rows_[i];
      const Pending& pending = pending_[i];
      const Extent document = index_.documents.extent(index_.documents.at(end));
      if (end > document.end) index_.samples.section().failInconsistent();
      if (end < document.begin + pending.facts.length) continue;
      const uint64_t start = end - pending.facts.length;
      pending_[extents.size()] = pending;
      extents.push_back({start, start + pending.probe->startOf(pending.piece)});
    }
    Bytes text(std::exchange(bytes_, 0));
    extractText(index_, extents, text.data(), control_);
    const uint8_t* skipped = text.data();
    for (size_t i = 0; i < extents.size(); skipped += extents[i++].size())
      compare(pending_[i], skipped, extents[i].begin);
    rows_.clear();
    pending_.clear();
  }

 private:
  struct Pending {
    const Probe* probe;
    uint8_t piece;
    MatchFacts facts;
  };

  // A match belongs to the first search that finds it. An earlier one has, unless the last j skipped pieces
  // hold j errors or more, for every j.
  void compare(Pending pending, const uint8_t* text, uint64_t start) {
    const Probe& probe = *pending.probe;
    unsigned errors = 0;
    for (unsigned piece = pending.piece; piece-- > 0;) {
      for (uint32_t at = probe.startOf(piece); at < probe.startOf(piece + 1); ++at)
        errors += static_cast<unsigned>(!meanings_.of(probe.bytes[at]).all.has(symbolOf(text[at])));
      if (errors < pending.piece - piece) return;
    }
    if (errors + pending.facts.errors > mismatches_) return;
    pending.facts.errors += static_cast<uint8_t>(errors);
    findings_.add(Match{start, pending.facts});
  }

  const Index& index_;
  const Meanings& meanings_;
  unsigned mismatches_;
  Findings& findings_;
  const Control& control_;
  std::vector<uint64_t> rows_;
  std::vector<Pending> pending_;
  uint64_t bytes_ = 0;
};

class MismatchFinder final : public Finder {
 public:
  MismatchFinder(PatternBatch batch, MismatchRules rules) : batch_(batch), rules_(rules) {
    require(rules.mismatches <= kMostErrors &&
                (rules.meanings.empty() || rules.meanings.size() == 256UL * 32) &&
                (!rules.reverse || rules.complements.size() == 256),
            "the rules of a search with mismatches must be whole");
    if (!rules.reverse) return;
    reversed_.assign(batch.patterns.bytes.rbegin(), batch.patterns.bytes.rend());
    for (uint8_t& byte : reversed_) byte = rules.complements[byte];
  }

  size_t queries() const override { return batch_.patterns.size(); }

  void find(const Index& index, Findings& findings) override {
    if (index.file.rows() == 0) return;
    Meanings meanings(index.file.alphabet(), rules_.meanings);
    meanings.prepare(batch_.patterns.bytes);
    meanings.prepare(reversed_);
    inGroups(queries(), kGroup,
             [&](uint32_t begin, uint32_t end) { findGroup(index, meanings, begin, end, findings); });
  }

 private:
  using Cuts = std::array<uint32_t, kMostErrors>;

  Cuts uncut() const {
    Cuts cuts{};
    std::fill(cuts.begin() + rules_.mismatches, cuts.end(), Probe::kNoCut);
    return cuts;
  }

  // Every hit of the last piece is a candidate, so it is made long enough to be rare: DNA and text both have
  // about two bits in each byte. But each error in text branches so widely that the other pieces need half.
  Cuts cutsFor(const Index& index, uint64_t length) const {
    const unsigned pieces = rules_.mismatches + 1;
    uint64_t rare = (std::bit_width(index.file.rows()) + 3 - pieces) / 2;
    if (rules_.meanings.empty() && index.file.alphabet().size() > kMostDnaSymbols && pieces > 2)
      rare = std::min(rare, std::max(rare / 2, length / 2));
    const uint64_t last = std::max(rare, length / pieces);
    Cuts cuts = uncut();
    if (index.anchors.spacing() == 0 || last + rules_.mismatches > length || last == 0) return cuts;
    for (unsigned piece = 1; piece < pieces; ++piece)
      cuts[piece - 1] = static_cast<uint32_t>(ceilDivide((length - last) * piece, rules_.mismatches));
    return cuts;
  }

  void addProbes(MismatchWalk& walk, uint32_t query, const Cuts& cuts, uint64_t mostWork) const {
    const ByteView pattern = batch_.patterns[query];
    if (pattern.empty()) return;
    const uint64_t mostSteps = mostWork / kWalkStepCost / 2;
    if (rules_.forward) walk.add({pattern, query, false, cuts}, mostSteps);
    if (!rules_.reverse) return;
    const size_t start = reversed_.size() - batch_.patterns.offsets[query + 1];
    walk.add({ByteView(reversed_).subspan(start, pattern.size()), query, true, cuts}, mostSteps);
  }

  // The filter gives exact numbers of candidates. Where checking them would cost much, the plain search gets
  // half as long to do without.
  void findGroup(const Index& index, const Meanings& meanings, uint32_t begin, uint32_t end,
                 Findings& findings) const {
    const uint64_t locating = index.anchors.spacing() + 1;
    const MismatchWalk::Limits limits{begin, end - begin,
                                      std::min<uint64_t>(kMostRunsInGroup / 2, batch_.mostWork / locating),
                                      findings.keepsHits()};
    MismatchWalk filter(index, meanings, limits);
    for (uint32_t query = begin; query < end; ++query)
      addProbes(filter, query, cutsFor(index, batch_.patterns[query].size()), batch_.mostWork);
    filter.run(batch_.control);

    MismatchWalk plain(index, meanings, limits);
    std::vector<bool> canCheck(end - begin);
    for (uint32_t query = begin; query < end; ++query) {
      const MismatchWalk::Tally& tally = filter.tallyOf(query);
      const uint64_t checks = tally.candidates * (locating + batch_.patterns[query].size());
      // The plain search takes no fewer steps than the filter's first.
      if (tally.steps > tally.mostSteps) throw TooBroad(batch_.patterns[query]);
      canCheck[query - begin] = !tally.gaveUp && checks <= batch_.mostWork;
      if (!canCheck[query - begin]) {
        addProbes(plain, query, uncut(), batch_.mostWork);
      } else if (checks > kCheapChecks + 8 * kWalkStepCost * tally.steps) {
        addProbes(plain, query, uncut(), checks / 2);
      }
    }
    plain.run(batch_.control);

    const auto isPlain = [&](uint32_t query) {
      return plain.tallyOf(query).mostSteps > 0 && !plain.tallyOf(query).gaveUp;
    };
    for (uint32_t query = begin; query < end; ++query) {
      if (!isPlain(query) && !canCheck[query - begin]) throw TooBroad(batch_.patterns[query]);
      if (!limits.keepsHits) findings.addCount(query, (isPlain(query) ? plain : filter).tallyOf(query).hits);
    }
    std::vector<RowRun>& runs = filter.runs();
    std::erase_if(runs, [&](const RowRun& run) { return isPlain(run.facts.query); });
    std::copy_if(plain.runs().begin(), plain.runs().end(), std::back_inserter(runs),
                 [&](const RowRun& run) { return isPlain(run.facts.query); });
    std::sort(runs.begin(), runs.end(), comesFirst);
    for (const RowRun& run : runs) findings.add(run);
    std::erase_if(filter.candidates(), [&](const Candidates& some) { return isPlain(some.run.facts.query); });
    check(index, meanings, filter, findings);
  }

  void check(const Index& index, const Meanings& meanings, MismatchWalk& filter, Findings& findings) const {
    std::vector<Candidates>& all = filter.candidates();
    std::sort(all.begin(), all.end(), [](const Candidates& a, const Candidates& b) {
      return std::tie(a.probe, a.piece, a.run.rows.lo) < std::tie(b.probe, b.piece, b.run.rows.lo);
    });
    CandidateChecker checker(index, meanings, rules_.mismatches, findings, batch_.control);
    for (const Candidates& candidates : all) checker.add(filter.probes()[candidates.probe], candidates);
    checker.flush();
  }

  PatternBatch batch_;
  MismatchRules rules_;
  Bytes reversed_;  // the reverse complement of all the patterns
};

}  // namespace

std::unique_ptr<Finder> mismatchFinder(PatternBatch batch, MismatchRules rules) {
  return std::make_unique<MismatchFinder>(batch, rules);
}

}  // namespace blockfm
