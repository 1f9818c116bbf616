// Branch and bound over the strings that follow a prefix. Growing a string never makes it commoner or earlier
// in byte order, so one that does not beat the last of the best so far can be dropped, and the result is
// exact. The walk is best first while its queue has room, and depth first beyond that, which bounds its
// memory.
#include "search/continuations.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "search/fanout.h"

namespace blockfm {
namespace {

// Strings that grow together. Each takes several steps, so these fill a batch with little done in vain.
constexpr size_t kTogether = 64;
// Shares of the memory: for the queue, and for the stack before strings grow one at a time.
constexpr uint64_t kQueueShare = 16;
constexpr uint64_t kStackShare = 4;
// Making a string costs about as much as this many steps, and one more for each so many bytes.
constexpr uint64_t kStepsPerString = 4;
constexpr uint64_t kBytesPerStep = 256;

bool isSpace(uint8_t byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

struct PartRows {
  size_t part;
  Range rows;
};

struct Candidate {
  uint64_t count = 0;
  std::string text;    // compares as unsigned bytes
  uint64_t words = 0;  // that have begun
  std::vector<PartRows> places;

  bool isInWord() const { return !text.empty() && !isSpace(text.back()); }
  uint64_t bytes() const { return sizeof(Candidate) + text.size() + places.size() * sizeof(PartRows); }
};

bool beats(const Candidate& a, const Candidate& b) {
  return a.count != b.count ? a.count > b.count : a.text < b.text;
}

bool losesTo(const Candidate& a, const Candidate& b) { return beats(b, a); }

// Candidates and the memory that they take: a heap with the greatest by `kLess` on top, or else a stack.
template <bool (*kLess)(const Candidate&, const Candidate&), bool kIsHeap = true>
class Pile {
 public:
  size_t size() const { return items_.size(); }
  uint64_t bytes() const { return bytes_; }
  const Candidate& top() const { return kIsHeap ? items_.front() : items_.back(); }

  void push(Candidate candidate) {
    bytes_ += candidate.bytes();
    items_.push_back(std::move(candidate));
    if (kIsHeap) std::push_heap(items_.begin(), items_.end(), kLess);
  }

  Candidate pop() {
    if (kIsHeap) std::pop_heap(items_.begin(), items_.end(), kLess);
    Candidate candidate = std::move(items_.back());
    items_.pop_back();
    bytes_ -= candidate.bytes();
    return candidate;
  }

 private:
  std::vector<Candidate> items_;
  uint64_t bytes_ = 0;
};

// Where one symbol leads from one of a candidate's places.
struct Edge {
  uint32_t candidate;
  uint32_t symbol;
  PartRows to;
};

// The candidate that one place belongs to.
struct Owner {
  uint32_t candidate;
  uint64_t rowsLeft;
};

struct PartWalk {
  explicit PartWalk(const Index& index)
      : file(index.file),
        fanout(index),
        bytes(SymbolSet::allBytes(), index.file.alphabet()),
        symbols(SymbolSet::allSymbols(), index.file.alphabet()) {}

  const IndexFile& file;
  Fanout fanout;
  Choices bytes;
  Choices symbols;
};

Candidate rootOf(const Collection& collection, ByteView prefix, bool inWords, const Control& control) {
  Candidate root;
  for (size_t part = 0; part < collection.parts().size(); ++part) {
    const Index& index = *collection.parts()[part];
    const auto add = [&](Range rows) {
      root.count += rows.size();
      if (rows.size() > 0) root.places.push_back({part, rows});
    };
    const auto addAfter = [&](Symbol first, Symbol last) {
      add({index.file.alphabet().firstRow(first), index.file.alphabet().firstRow(last + 1)});
    };
    if (!prefix.empty()) {
      add(findRange(index, prefix, control));
    } else if (inWords) {
      addAfter(kBoundary, kBoundary);
      addAfter(symbolOf('\t'), symbolOf('\r'));
      addAfter(symbolOf(' '), symbolOf(' '));
    } else {
      add(index.allRows());
    }
  }
  return root;
}

class ContinuationWalk {
 public:
  ContinuationWalk(const Collection& collection, const ContinuationRequest& request, bool startsAtWord)
      : request_(request), startsAtWord_(startsAtWord) {
    for (const auto& part : collection.parts()) parts_.emplace_back(*part);
  }

  Continuations run(Candidate root, const Control& control) {
    queue_.push(std::move(root));
    while (takeBatch()) {
      control.check();
      findEdges();
      growBatch();
      checkBounds();
    }
    if (overlong_ && (!isFull() || beats(*overlong_, best_.top()))) {
      throw Error("ERR_TOO_LARGE", "the words go on for more than " + std::to_string(request_.longest) +
                                       " bytes; ask for fewer words, or for bytes");
    }
    return results(control);
  }

 private:
  bool isFull() const { return best_.size() >= request_.limit; }
  bool isInLastWord(const Candidate& candidate) const {
    return request_.inWords && candidate.words == request_.length;
  }

  // What loses to a string that was too long to follow cannot matter: either that loses too, or the call
  // fails.
  bool canWin(const Candidate& candidate) const {
    return (!isFull() || beats(candidate, best_.top())) && (!overlong_ || beats(candidate, *overlong_));
  }

  bool isTooRare(uint64_t count) const { return count == 0 || (isFull() && count < best_.top().count); }

  bool takeBatch() {
    batch_.clear();
    const size_t most = stack_.bytes() > request_.mostBytes / kStackShare ? 1 : kTogether;
    while (batch_.size() < most && stack_.size() > 0) {
      if (Candidate next = stack_.pop(); canWin(next)) batch_.push_back(std::move(next));
    }
    while (batch_.size() < most && queue_.size() > 0 && canWin(queue_.top())) batch_.push_back(queue_.pop());
    return !batch_.empty();
  }

  void findEdges() {
    owners_.clear();
    for (uint32_t i = 0; i < batch_.size(); ++i) {
      for (const auto& [part, rows] : batch_[i].places) {
        PartWalk& walk = parts_[part];
        walk.fanout.add(rows, isInLastWord(batch_[i]) ? walk.symbols : walk.bytes,
                        static_cast<uint32_t>(owners_.size()));
        owners_.push_back({i, rows.size()});
      }
    }
    edges_.clear();
    for (size_t part = 0; part < parts_.size(); ++part) {
      for (const Step& step : parts_[part].fanout.run()) {
        Owner& owner = owners_[step.tag];
        // Rows that multiplied, as in a crafted file, could make the walk endless.
        if (step.range.size() > owner.rowsLeft) parts_[part].file.tree().failInconsistent();
        owner.rowsLeft -= step.range.size();
        edges_.push_back({owner.candidate, step.symbol, {part, step.range}});
      }
    }
    std::sort(edges_.begin(), edges_.end(), [](const Edge& a, const Edge& b) {
      return std::tie(a.candidate, a.symbol) < std::tie(b.candidate, b.symbol);
    });
  }

  // Calls visit on each run of edges that agree in a field.
  template <class Visit>
  static void forEachRun(std::span<const Edge> edges, uint32_t Edge::*field, Visit visit) {
    for (size_t begin = 0, end = 0; begin < edges.size(); begin = end) {
      while (end < edges.size() && edges[end].*field == edges[begin].*field) ++end;
      visit(edges.subspan(begin, end - begin));
    }
  }

  void growBatch() {
    forEachRun(edges_, &Edge::candidate,
               [&](std::span<const Edge> edges) { grow(batch_[edges[0].candidate], edges); });
    // The best go on top of the stack.
    std::sort(overflow_.begin(), overflow_.end(), losesTo);
    for (Candidate& candidate : overflow_) stack_.push(std::move(candidate));
    overflow_.clear();
  }

  void grow(Candidate& parent, std::span<const Edge> edges) {
    const bool mayEnd = isInLastWord(parent);
    const bool mayBeSpace = !mayEnd && !(startsAtWord_ && parent.text.empty());
    uint64_t endings = 0;
    branches_.clear();
    forEachRun(edges, &Edge::symbol, [&](std::span<const Edge> run) {
      uint64_t count = 0;
      for (const Edge& edge : run) count += edge.to.rows.size();
      const auto symbol = static_cast<Symbol>(run[0].symbol);
      if (symbol == kBoundary || (!mayBeSpace && isSpace(byteOf(symbol)))) {
        endings += count;
      } else if (!isTooRare(count)) {
        branches_.emplace_back(count, run);
      }
    });
    parent.count = endings;
    if (mayEnd && endings > 0 && canWin(parent)) keep({endings, copyOf(parent.text), 0, {}});

    const bool wasInWord = parent.isInWord();
    for (size_t i = 0; i < branches_.size(); ++i) {
      const auto& [count, run] = branches_[i];
      // The last branch takes over the text, so that a string with one way on is not copied.
      Candidate child{count,
                      i + 1 < branches_.size() ? copyOf(parent.text) : std::exchange(parent.text, {}),
                      parent.words,
                      {}};
      child.text.push_back(static_cast<char>(byteOf(static_cast<Symbol>(run[0].symbol))));
      if (!wasInWord && child.isInWord()) ++child.words;
      ownWork_ += kStepsPerString;
      if (canWin(child)) place(std::move(child), run);
    }
  }

  std::string copyOf(const std::string& text) {
    ownWork_ += text.size() / kBytesPerStep;
    return text;
  }

  void place(Candidate candidate, std::span<const Edge> edges) {
    if (!request_.inWords && candidate.text.size() == request_.length) return keep(std::move(candidate));
    if (candidate.text.size() > request_.longest) {
      overlong_ = std::move(candidate);
      return;
    }
    candidate.places.reserve(edges.size());
    for (const Edge& edge : edges) candidate.places.push_back(edge.to);
    if (queue_.bytes() + candidate.bytes() <= request_.mostBytes / kQueueShare) {
      queue_.push(std::move(candidate));
    } else {
      overflow_.push_back(std::move(candidate));
    }
  }

  void keep(Candidate candidate) {
    if (isFull()) best_.pop();
    best_.push(std::move(candidate));
  }

  void checkBounds() const {
    constexpr const char* kAdvice = "; lower limit, ask for less text, or give a longer prefix";
    if (queue_.bytes() + stack_.bytes() + best_.bytes() > request_.mostBytes)
      throw Error("ERR_TOO_LARGE", std::string("the continuations take too much memory") + kAdvice);
    uint64_t work = ownWork_;
    for (const PartWalk& part : parts_) work += part.fanout.work();
    if (work > request_.mostWork)
      throw Error("ERR_TOO_LARGE", std::string("the continuations take too much work") + kAdvice);
  }

  Continuations results(const Control& control) {
    std::vector<Candidate> sorted(best_.size());
    for (size_t i = sorted.size(); i-- > 0;) {
      control.check();
      sorted[i] = best_.pop();
    }
    Continuations found;
    for (const Candidate& candidate : sorted) {
      found.counts.push_back(candidate.count);
      found.text.insert(found.text.end(), candidate.text.begin(), candidate.text.end());
      found.edges.push_back(found.text.size());
    }
    return found;
  }

  const ContinuationRequest& request_;
  bool startsAtWord_;
  std::deque<PartWalk> parts_;
  Pile<losesTo> queue_;
  Pile<losesTo, false> stack_;
  Pile<beats> best_;                   // the worst of them on top
  std::optional<Candidate> overlong_;  // the best of those
  uint64_t ownWork_ = 0;

  // For one batch.
  std::vector<Candidate> batch_;
  std::vector<Owner> owners_;  // by tag
  std::vector<Edge> edges_;
  std::vector<std::pair<uint64_t, std::span<const Edge>>> branches_;
  std::vector<Candidate> overflow_;
};

}  // namespace

Continuations findContinuations(const Collection& collection, ByteView prefix,
                                const ContinuationRequest& request, const Control& control) {
  require(request.length > 0, "the length must be positive");
  if (request.limit == 0) return {};
  return ContinuationWalk(collection, request, request.inWords && prefix.empty())
      .run(rootOf(collection, prefix, request.inWords, control), control);
}

}  // namespace blockfm
