#include "search/count.h"

#include <algorithm>
#include <string>
#include <vector>

#include "platform/error.h"
#include "platform/look_ahead.h"

namespace blockfm {
namespace {

// Patterns that go through the phases together: several batches, so that searches that finish early are
// replaced.
constexpr size_t kGroup = 2048;

// Up to this many searches are faster one after the other than as a batch.
constexpr size_t kMostAlone = 2;

struct Search {
  Range range;
  const uint8_t* next;
  const uint8_t* stop;  // where the current phase ends
  const uint8_t* end;
  uint64_t key;
};

struct Unread {
  const uint8_t* next;
  const uint8_t* stop;
};

class GroupSearch {
 public:
  GroupSearch(const Index& index, size_t capacity, const Control& control)
      : index_(index),
        control_(control),
        searches_(capacity),
        inTrie_(capacity + 1),
        pending_(capacity + 1) {}

  void search(PackedPatterns patterns) {
    const size_t size = patterns.offsets.size() - 1;
    size_t inTrie = start(patterns);
    for (size_t depth = 0; depth < PrefixTable::kMaxDepth && inTrie > 0; ++depth)
      inTrie = followPrefixes(inTrie);

    size_t pending = 0;
    for (uint32_t i = 0; i < size; ++i) {
      Search& search = searches_[i];
      search.stop = search.end;
      pending_[pending] = i;
      pending +=
          static_cast<size_t>(search.next != search.end) & static_cast<size_t>(search.range.size() > 0);
    }
    searchPending(pending);
  }

  Range rangeOf(size_t pattern) const { return searches_[pattern].range; }

 private:
  size_t start(PackedPatterns patterns) {
    size_t inTrie = 0;
    uint32_t begin = patterns.offsets[0];
    for (uint32_t i = 0; i + 1 < patterns.offsets.size(); ++i) {
      const uint32_t end = patterns.offsets[i + 1];
      if (end < begin || end > patterns.bytes.size())
        throw Misuse("offsets must ascend and lie within the bytes");
      Search& search = searches_[i];
      search.range = begin < end ? index_.allRows() : Range{0, 0};
      search.next = patterns.bytes.data() + begin;
      search.end = patterns.bytes.data() + end;
      enterNode(i, PrefixTable::kRoot, inTrie);
      begin = end;
    }
    return inTrie;
  }

  // Lists a search for the next level of the trie, if it has enough bytes left.
  void enterNode(uint32_t number, PrefixTable::Node node, size_t& inTrie) {
    Search& search = searches_[number];
    if (static_cast<size_t>(search.end - search.next) < PrefixTable::kStride) return;
    search.key = PrefixTable::keyOf(node, search.next);
    inTrie_[inTrie++] = number;
  }

  // Takes the listed searches four bytes on: by the table where it can, and else through the index.
  size_t followPrefixes(size_t count) {
    size_t inTrie = 0;
    size_t missed = 0;
    const auto fetchBucket = [&](int64_t i) { index_.prefixes.prefetchFor(searches_[inTrie_[i]].key); };
    lookingAhead(static_cast<int64_t>(count), fetchBucket, [&](int64_t i) BLOCKFM_INLINE_LAMBDA {
      const uint32_t number = inTrie_[i];
      Search& search = searches_[number];
      const PrefixTable::Node node = index_.prefixes.find(search.key, search.range);
      if (node == PrefixTable::kNone) {
        search.stop = search.next + PrefixTable::kStride;
        pending_[missed++] = number;
      } else {
        search.next += PrefixTable::kStride;
        enterNode(number, node, inTrie);
      }
    });
    searchPending(missed);
    for (size_t i = 0; i < missed; ++i) {
      const Search& search = searches_[pending_[i]];
      const PrefixTable::Node node = index_.prefixes.offer(search.key, search.range);
      if (node != PrefixTable::kNone) enterNode(pending_[i], node, inTrie);
    }
    return inTrie;
  }

  // Backward search for the pending searches, each up to its stop or until its range is empty.
  void searchPending(size_t count) {
    std::array<Step, kBatch> steps;
    std::array<Unread, kBatch> unread;
    size_t started = 0;
    const auto start = [&](size_t place) {
      const uint32_t number = pending_[started++];
      const Search& search = searches_[number];
      steps[place] = {search.range, symbolOf(*search.next), number};
      unread[place] = {search.next, search.stop};
    };
    size_t live = std::min(count, kBatch);
    for (size_t place = 0; place < live; ++place) start(place);
    while (live > kMostAlone) {
      control_.check();
      index_.bwt.tryExtend({steps.data(), live});
      // From the back, so that the last search has had its turn when it moves into a gap.
      for (size_t place = live; place-- > 0;) {
        Step& step = steps[place];
        const uint8_t* next = ++unread[place].next;
        if (next != unread[place].stop && step.range.lo != step.range.hi) [[likely]] {
          step.symbol = symbolOf(*next);
          continue;
        }
        searches_[step.tag].range = step.range;
        searches_[step.tag].next = next;
        if (started < count) {
          start(place);
        } else {
          step = steps[--live];
          unread[place] = unread[live];
        }
      }
    }
    for (size_t place = 0; place < live; ++place) finishAlone(steps[place], unread[place]);
  }

  void finishAlone(const Step& step, Unread unread) {
    Search& search = searches_[step.tag];
    const ByteView rest(unread.next, unread.stop);
    search.range = step.range;
    if (narrowFar(index_.bwt, search.range, rest, control_) < rest.size()) search.range = {0, 0};
    search.next = search.stop;
  }

  const Index& index_;
  const Control& control_;
  std::vector<Search> searches_;
  std::vector<uint32_t> inTrie_;
  std::vector<uint32_t> pending_;
};

template <class Visit>
void forEachRange(const Index& index, PackedPatterns patterns, const Control& control, Visit visit) {
  GroupSearch group(index, std::min(patterns.size(), kGroup), control);
  for (size_t first = 0; first < patterns.size(); first += kGroup) {
    const size_t size = std::min(kGroup, patterns.size() - first);
    group.search({patterns.bytes, patterns.offsets.subspan(first, size + 1)});
    for (size_t i = 0; i < size; ++i) visit(first + i, group.rangeOf(i));
  }
}

}  // namespace

size_t narrowFar(const Bwt& bwt, Range& range, ByteView bytes, const Control& control) {
  constexpr size_t kStretch = 1 << 14;
  for (size_t done = 0;;) {
    control.check();
    const size_t matched = bwt.narrow(range, bytes.subspan(done, std::min(kStretch, bytes.size() - done)));
    done += matched;
    if (matched < kStretch) return done;
  }
}

Range findRange(const Index& index, ByteView pattern, const Control& control) {
  if (pattern.empty()) return {0, 0};
  Range range = index.allRows();
  PrefixTable::Node node = PrefixTable::kRoot;
  for (size_t depth = 0; depth < PrefixTable::kMaxDepth && node != PrefixTable::kNone; ++depth) {
    if (pattern.size() < PrefixTable::kStride) break;
    const auto edge = load<std::array<uint8_t, PrefixTable::kStride>>(pattern.data());
    const uint64_t key = PrefixTable::keyOf(node, edge.data());
    node = index.prefixes.find(key, range);
    if (node == PrefixTable::kNone) {
      if (index.bwt.narrow(range, edge) < edge.size()) return {0, 0};
      node = index.prefixes.offer(key, range);
    }
    pattern = pattern.subspan(edge.size());
  }
  return narrowFar(index.bwt, range, pattern, control) == pattern.size() ? range : Range{0, 0};
}

void addCounts(const Index& index, PackedPatterns patterns, double* counts, const Control& control) {
  forEachRange(index, patterns, control, [&](size_t pattern, Range range) {
    counts[pattern] += static_cast<double>(static_cast<int64_t>(range.size()));
  });
}

void findRanges(const Index& index, PackedPatterns patterns, Range* ranges, const Control& control) {
  forEachRange(index, patterns, control, [&](size_t pattern, Range range) { ranges[pattern] = range; });
}

}  // namespace blockfm
