#pragma once

#include <deque>

#include "search/extract.h"
#include "search/match/documents_holding.h"

namespace blockfm {

// Hears of hits from the last to the first, and tells whether one of each query has started within a window.
class WindowWatch {
 public:
  WindowWatch(size_t queries, uint64_t within) : within_(within), nearest_(queries, kUnseen) {}

  bool isMet() const { return isMet_; }

  void reset() {
    std::fill(nearest_.begin(), nearest_.end(), kUnseen);
    isMet_ = false;
  }

  // Takes the hits that come before all earlier ones, as pairs of a position and a query, and empties the
  // list.
  void add(std::vector<std::pair<uint64_t, size_t>>& hits) {
    std::sort(hits.begin(), hits.end(), std::greater());
    for (const auto& [position, query] : hits) {
      nearest_[query] = position;
      isMet_ |= *std::max_element(nearest_.begin(), nearest_.end()) - position < within_;
    }
    hits.clear();
  }

 private:
  static constexpr uint64_t kUnseen = UINT64_MAX;

  uint64_t within_;
  std::vector<uint64_t> nearest_;
  bool isMet_ = false;
};

// Answers a question from the documents' text, in pieces of bounded size. For one thread.
class DocumentScan {
 public:
  static constexpr uint64_t kRejected = UINT64_MAX;

  // The conditions of kAll come first.
  DocumentScan(const Index& index, const DocumentQuestion& question, Budget& budget)
      : index_(index),
        question_(question),
        control_(budget.control()),
        counts_(question.conditions.size()),
        required_(std::count_if(question.conditions.begin(), question.conditions.end(),
                                [](const Condition& each) { return each.role == Condition::Role::kAll; })),
        window_(required_, question.within) {
    for (size_t number = 0; number < counts_.size(); ++number) {
      for (const Query::Strand& strand : question.conditions[number].query->strands) {
        scanners_.emplace_back(strand.program, budget);
        owners_.push_back(number);
      }
    }
  }

  // Sets the count of each, or kRejected.
  void run(std::span<DocumentHits> documents) {
    for (DocumentHits& entry : documents) {
      const Extent document = index_.documents.extent(entry.document);
      // Scanners read backward.
      uint64_t end = document.end;
      do {
        const uint64_t begin = end - std::min(kPieceBytes, end - document.begin);
        pieces_.push_back({&entry, document, {begin, end}});
        extents_.push_back({begin - std::min<uint64_t>(Passage::kMargin, begin - document.begin),
                            std::min(document.end, end + Passage::kMargin)});
        size_ += extents_.back().size();
        if (size_ + extents_.size() >= kPieceBytes) flush();
        end = begin;
      } while (end > document.begin);
    }
    flush();
  }

 private:
  static constexpr uint64_t kPieceBytes = 1 << 18;

  struct Piece {
    DocumentHits* entry;
    Extent document;
    Extent own;
  };

  void flush() {
    Bytes text(std::exchange(size_, 0));
    extractText(index_, extents_, text.data(), control_);
    ByteView rest = text;
    for (size_t i = 0; i < pieces_.size(); ++i) {
      scan(pieces_[i], rest.first(extents_[i].size()), extents_[i].begin);
      rest = rest.subspan(extents_[i].size());
    }
    pieces_.clear();
    extents_.clear();
  }

  void scan(const Piece& piece, ByteView bytes, uint64_t origin) {
    const Passage passage{bytes, piece.own.begin - origin, piece.own.end - origin};
    for (size_t i = 0; i < scanners_.size(); ++i) {
      const size_t number = owners_[i];
      const bool isWatched = question_.within > 0 && number < required_ && !window_.isMet();
      const auto visit = [&](size_t at) {
        ++counts_[number];
        if (isWatched) hits_.emplace_back(origin + at, number);
      };
      piece.own.end == piece.document.end ? scanners_[i].findStarts(passage, visit)
                                          : scanners_[i].findEarlierStarts(passage, visit);
    }
    window_.add(hits_);
    if (piece.own.begin > piece.document.begin) return;
    piece.entry->count = verdict();
    std::fill(counts_.begin(), counts_.end(), 0);
    window_.reset();
  }

  uint64_t verdict() const {
    uint64_t required = 0;
    std::optional<uint64_t> optional;
    for (size_t number = 0; number < counts_.size(); ++number) {
      const Condition::Role role = question_.conditions[number].role;
      if (role == Condition::Role::kAny) {
        optional = optional.value_or(0) + counts_[number];
      } else if ((counts_[number] > 0) != (role == Condition::Role::kAll)) {
        return kRejected;
      } else {
        required += counts_[number];
      }
    }
    if (optional == uint64_t{0} || (question_.within > 0 && !window_.isMet())) return kRejected;
    return required + optional.value_or(0);
  }

  const Index& index_;
  const DocumentQuestion& question_;
  const Control& control_;
  std::deque<Scanner> scanners_;
  std::vector<size_t> owners_;  // the condition of each scanner
  std::vector<uint64_t> counts_;
  size_t required_;
  WindowWatch window_;
  std::vector<std::pair<uint64_t, size_t>> hits_;
  std::vector<Piece> pieces_;
  std::vector<Extent> extents_;
  uint64_t size_ = 0;
};

}  // namespace blockfm
