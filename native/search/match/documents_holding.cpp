#include "search/match/documents_holding.h"

#include "search/match/document_scan.h"
#include "search/match/listing.h"

namespace blockfm {
namespace {

using Role = Condition::Role;
using Tallies = std::vector<DocumentHits>;  // by document

constexpr uint64_t kUnknown = UINT64_MAX / 4;
constexpr uint64_t kLocatedAtOnce = 1 << 20;
constexpr uint64_t kMostRemembered = 1 << 23;  // hits of one query, for `within`
constexpr uint64_t kLeastAllowance = 1 << 16;
constexpr uint64_t kFewestBytesForThread = 1 << 16;

// Those of `kept` that `hits` has, or that it lacks, with its counts added.
void filter(Tallies& kept, const Tallies& hits, bool wantsHit) {
  auto next = hits.begin();
  size_t count = 0;
  for (const DocumentHits entry : kept) {
    while (next != hits.end() && next->document < entry.document) ++next;
    const bool isHit = next != hits.end() && next->document == entry.document;
    if (isHit == wantsHit) kept[count++] = {entry.document, entry.count + (isHit ? next->count : 0)};
  }
  kept.resize(count);
}

void addUp(Tallies& sums, const Tallies& more) {
  const auto middle = sums.insert(sums.end(), more.begin(), more.end());
  std::inplace_merge(sums.begin(), middle, sums.end(),
                     [](const DocumentHits& a, const DocumentHits& b) { return a.document < b.document; });
  size_t count = 0;
  for (const DocumentHits entry : sums) {
    if (count > 0 && sums[count - 1].document == entry.document) {
      sums[count - 1].count += entry.count;
    } else {
      sums[count++] = entry;
    }
  }
  sums.resize(count);
}

class Sieve {
 public:
  Sieve(const Index& index, const DocumentQuestion& question, Control& control, QueryThreads& threads)
      : index_(index),
        question_(question),
        control_(control),
        threads_(threads),
        total_(control, question.mostTotal) {}

  Tallies run() {
    std::vector<Clause> clauses = countClauses();
    std::stable_sort(clauses.begin(), clauses.end(), [](const Clause& a, const Clause& b) {
      return std::pair(a.role == Role::kNone, a.hits) < std::pair(b.role == Role::kNone, b.hits);
    });
    for (const Clause& clause : clauses) {
      if (kept_ && kept_->empty()) return {};
      const uint64_t locating = costOfLocating(clause);
      const uint64_t decoding = costOfDecoding();
      total_.spend(std::min(locating, decoding));
      if (decoding < locating) return decode(decoding);
      Tallies hits = locate(clause);
      if (kept_ || clause.role == Role::kNone) {
        filter(candidates(), hits, clause.role != Role::kNone);
      } else {
        kept_ = std::move(hits);
      }
    }
    if (question_.within > 0) keepWindows();
    return std::move(candidates());
  }

 private:
  // One query of kAll or kNone, or those of kAny together.
  struct Clause {
    Role role;
    size_t number;
    uint64_t hits;
    std::vector<Findings::Kept> found;
  };

  std::vector<Clause> countClauses() {
    std::vector<Clause> clauses;
    // A query that takes more is left to decoding, which needs no memory for its hits.
    uint64_t allowance = std::min(question_.mostWork, index_.file.rows() + 4 * kLeastAllowance) / 4;
    for (size_t number = 0; number < question_.conditions.size(); ++number) {
      const Condition& condition = question_.conditions[number];
      if (clauses.empty() || condition.role != Role::kAny || clauses.back().role != Role::kAny)
        clauses.push_back({condition.role, number, 0, {}});
      Clause& clause = clauses.back();
      Findings findings(1, {0, kUnknown}, kUnknown);
      try {
        QueryFinder({condition.query}, allowance, control_).find(index_, findings);
      } catch (const TooBroad&) {
        clause.hits = kUnknown;
        continue;
      }
      clause.hits = std::min(kUnknown, clause.hits + findings.counts()[0]);
      clause.found.push_back(findings.take());
      // Counting the others is not worth more than decoding this one's documents.
      if (condition.role == Role::kAll) {
        const uint64_t average = index_.file.rows() / index_.documents.count();
        const double bytes = static_cast<double>(clause.hits) * static_cast<double>(average);
        if (bytes < static_cast<double>(allowance))
          allowance = std::min(allowance, static_cast<uint64_t>(bytes) + kLeastAllowance);
      }
    }
    return clauses;
  }

  bool remembers(const Clause& clause) const { return question_.within > 0 && clause.role == Role::kAll; }

  uint64_t costOfLocating(const Clause& clause) const {
    const uint64_t each = index_.file.header().sampleRate / 2 + 4;
    if (clause.hits >= kUnknown / each || (remembers(clause) && clause.hits > kMostRemembered))
      return kUnknown;
    return clause.hits * each;
  }

  uint64_t costOfDecoding() const {
    const uint64_t start = index_.anchors.spacing() / 2;
    if (!kept_) return index_.file.rows() + std::min(index_.documents.count(), kUnknown >> 32) * start;
    uint64_t cost = 0;
    for (const DocumentHits& entry : *kept_) {
      control_.check();
      cost = std::min(kUnknown - 1, cost + start + index_.documents.extent(entry.document).size());
    }
    return cost;
  }

  Tallies& candidates() {
    if (kept_) return *kept_;
    Tallies& all = kept_.emplace(index_.documents.count());
    for (uint64_t document = 0; document < all.size(); ++document) all[document] = {document, 0};
    return all;
  }

  Tallies locate(const Clause& clause) {
    Tallies sums;
    Findings::Kept slice;
    uint64_t size = 0;
    const auto flush = [&] {
      addUp(sums, tally(clause, placeMatches(index_, std::exchange(slice, {}), threads_)));
      size = 0;
    };
    for (const Findings::Kept& found : clause.found) {
      for (RowRun run : found.runs) {
        for (const uint64_t end = run.rows.hi; run.rows.lo < end; run.rows.lo = run.rows.hi) {
          run.rows.hi = std::min(end, run.rows.lo + kLocatedAtOnce);
          slice.runs.push_back(run);
          size += run.rows.size();
          if (size >= kLocatedAtOnce) flush();
        }
      }
      slice.matches.insert(slice.matches.end(), found.matches.begin(), found.matches.end());
    }
    flush();
    return sums;
  }

  Tallies tally(const Clause& clause, const std::vector<Match>& matches) {
    Tallies tallies;
    uint64_t end = 0;
    for (const Match& match : matches) {
      if (match.start >= end) {
        control_.check();
        tallies.push_back({index_.documents.at(match.start), 0});
        end = index_.documents.extent(tallies.back().document).end;
      }
      ++tallies.back().count;
      if (remembers(clause)) starts_.emplace_back(match.start, clause.number);
    }
    if (remembers(clause)) required_ = std::max(required_, clause.number + 1);
    return tallies;
  }

  void keepWindows() {
    std::sort(starts_.begin(), starts_.end());
    WindowWatch window(required_, question_.within);
    std::vector<std::pair<uint64_t, size_t>> hits;
    std::erase_if(candidates(), [&](const DocumentHits& entry) {
      control_.check();
      const Extent document = index_.documents.extent(entry.document);
      const auto from = [&](uint64_t position) {
        return std::lower_bound(starts_.begin(), starts_.end(), std::pair<uint64_t, size_t>(position, 0));
      };
      hits.assign(from(document.begin), from(document.end));
      window.reset();
      window.add(hits);
      return !window.isMet();
    });
  }

  Tallies decode(uint64_t bytes) {
    Tallies& all = candidates();
    threads_.share(all.size(), all.size() / (bytes / kFewestBytesForThread + 1) + 1,
                   [&](uint64_t begin, uint64_t end) {
                     Budget budget(control_, question_.mostTotal);
                     DocumentScan(index_, question_, budget).run(std::span(all).subspan(begin, end - begin));
                   });
    std::erase_if(all, [](const DocumentHits& entry) { return entry.count == DocumentScan::kRejected; });
    return std::move(all);
  }

  const Index& index_;
  const DocumentQuestion& question_;
  Control& control_;
  QueryThreads& threads_;
  Budget total_;
  std::optional<Tallies> kept_;  // every document, until a clause has narrowed them
  std::vector<std::pair<uint64_t, size_t>> starts_;
  size_t required_ = 0;
};

}  // namespace

DocumentPage findDocuments(const Collection& collection, const DocumentQuestion& question, Page page,
                           Control& control, size_t threads) {
  require(std::is_sorted(question.conditions.begin(), question.conditions.end(),
                         [](const Condition& a, const Condition& b) { return a.role < b.role; }) &&
              !question.conditions.empty() &&
              (question.within == 0 || question.conditions[0].role == Role::kAll),
          "the conditions must be in the order of their roles");
  QueryThreads team(control, threads);
  DocumentPage result;
  for (size_t part = 0; part < collection.parts().size(); ++part) {
    const Index& index = *collection.parts()[part];
    if (index.documents.count() == 0) continue;
    for (const DocumentHits& entry : Sieve(index, question, control, team).run()) {
      if (result.total++ >= page.skip && result.documents.size() < page.limit)
        result.documents.push_back({collection.firstDocumentOf(part) + entry.document, entry.count});
    }
  }
  return result;
}

}  // namespace blockfm
