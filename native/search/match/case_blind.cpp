// Patterns in any letter case. Each character stands for a small trie of the UTF-8 of its cases, which all
// patterns share. A branch is a place in its pattern and a node of such a trie.
#include <unordered_map>

#include "search/match/characters.h"
#include "search/match/pattern_finders.h"
#include "search/match/pattern_groups.h"
#include "search/match/walker.h"

namespace blockfm {
namespace {

constexpr size_t kGroup = 2048;

// Most cases of a pattern's first bytes occur, which makes those the dearest. Patterns that open alike share
// that part of the walk.
constexpr uint32_t kOpening = 4;

struct Spelling {
  Range rows;
  uint32_t length;
};

// By the opening, in small letters.
using Openings = std::unordered_map<uint32_t, std::vector<Spelling>>;

std::optional<uint32_t> openingOf(ByteView pattern) {
  if (pattern.size() <= kOpening) return {};
  uint32_t key = 0;
  for (const uint8_t byte : pattern.first(kOpening))
    key = key << 8 | (byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte);
  if ((key & 0x80808080) != 0) return {};
  return key;
}

// The tries of the characters met so far, less the cases that one index lacks.
class CaseTries {
 public:
  static constexpr uint32_t kNoWay = 0;
  static constexpr uint32_t kDone = 1;

  struct Node {
    Choices choices;
    std::array<uint32_t, Choices::kFew> targets;  // of choices.few

    uint32_t after(uint32_t symbol) const {
      // Masks, because a compiler may choose branches, which could not be predicted.
      const auto along = [&](size_t i) {
        return targets[i] & -static_cast<uint32_t>(choices.few[i] == symbol);
      };
      static_assert(Choices::kFew == 4 && kNoWay == 0);
      return along(0) | along(1) | along(2) | along(3);
    }
  };

  CaseTries(const Index& index, std::span<const uint32_t> cases)
      : index_(index), cases_(cases), nodes_(kDone + 1, {Choices({}, index.file.alphabet()), {}}) {}

  const Node& operator[](uint32_t node) const { return nodes_[node]; }

  // The root for the character at `at`, which moves past it.
  BLOCKFM_INLINE uint32_t enter(const uint8_t* bytes, uint32_t& at, uint32_t end) {
    const uint8_t byte = bytes[at];
    if (byte >= 0x80 || byteRoots_[byte] == kNoWay) [[unlikely]] {
      return enterRare(bytes, at, end);
    }
    ++at;
    return byteRoots_[byte];
  }

 private:
  BLOCKFM_NOINLINE uint32_t enterRare(const uint8_t* bytes, uint32_t& at, uint32_t end) {
    if (const auto character = decodeUtf8({bytes + at, bytes + end})) {
      at += character->size;
      uint32_t& root = roots_[character->codePoint];
      if (root == kNoWay) root = build(casesOf(character->codePoint), 0);
      return root;
    }
    const uint8_t byte = bytes[at++];
    uint32_t& root = byteRoots_[byte];
    if (root == kNoWay) root = build(byte < 0x80 ? casesOf(byte) : std::vector<Bytes>{{byte}}, 0);
    return root;
  }

  uint32_t nextCase(uint32_t codePoint) const {
    size_t first = 0;
    for (size_t after = cases_.size() / 2; first < after;) {
      const size_t middle = (first + after) / 2;
      if (cases_[2 * middle] == codePoint) return cases_[2 * middle + 1];
      cases_[2 * middle] < codePoint ? first = middle + 1 : after = middle;
    }
    return codePoint;
  }

  // Every k and s would otherwise cost a step for the Kelvin sign and the long s.
  std::vector<Bytes> casesOf(uint32_t codePoint) const {
    std::vector<Bytes> cases{encodeUtf8(codePoint)};
    size_t seen = 1;
    for (uint32_t other = nextCase(codePoint); other != codePoint; other = nextCase(other)) {
      require(++seen <= Choices::kFew, "a letter has at most four cases");
      Bytes bytes = encodeUtf8(other);
      if (bytes.size() == cases[0].size() || findRange(index_, bytes, Control()).size() > 0)
        cases.push_back(std::move(bytes));
    }
    return cases;
  }

  // The strings share their first `depth` bytes, and none starts another.
  uint32_t build(const std::vector<Bytes>& strings, size_t depth) {
    SymbolSet symbols;
    for (const Bytes& string : strings) {
      if (string.size() == depth) return kDone;
      symbols.add(symbolOf(string[depth]));
    }
    Node node{Choices(symbols, index_.file.alphabet()), {}};
    for (uint32_t i = 0; i < node.choices.count; ++i) {
      std::vector<Bytes> below;
      for (const Bytes& string : strings) {
        if (symbolOf(string[depth]) == node.choices.few[i]) below.push_back(string);
      }
      node.targets[i] = build(below, depth + 1);
    }
    nodes_.push_back(node);
    return static_cast<uint32_t>(nodes_.size() - 1);
  }

  const Index& index_;
  std::span<const uint32_t> cases_;
  std::vector<Node> nodes_;
  std::array<uint32_t, 256> byteRoots_{};
  std::unordered_map<uint32_t, uint32_t> roots_;
};

class CaseBlindWalk {
 public:
  struct State {
    uint32_t member;  // of the group
    uint32_t next;    // where the character after this one starts
    uint32_t node;
    uint32_t length;
  };

  CaseBlindWalk(const Index& index, const PatternBatch& batch, CaseTries& tries, Findings& findings)
      : index_(index),
        batch_(batch),
        bytes_(batch.patterns.bytes.data()),
        tries_(tries),
        findings_(findings),
        keepsHits_(findings.keepsHits()),
        walker_(index) {}

  void run(uint32_t begin, uint32_t end, Openings& openings) {
    if (index_.file.rows() == 0) return;
    std::vector<const std::vector<Spelling>*> starts(end - begin);
    for (uint32_t query = begin; query < end; ++query) {
      const std::optional<uint32_t> key = openingOf(batch_.patterns[query]);
      if (!key) continue;
      const auto [known, isNew] = openings.try_emplace(*key);
      starts[query - begin] = &known->second;
      if (!isNew) continue;
      members_.push_back({query, batch_.patterns.offsets[query] + kOpening, UINT64_MAX, &known->second});
      pushLast(batch_.patterns.offsets[query], {index_.allRows(), 0});
    }
    Budget unbounded(batch_.control, UINT64_MAX);
    walker_.run(*this, unbounded);

    members_.clear();
    for (uint32_t query = begin; query < end; ++query) {
      const uint32_t at = batch_.patterns.offsets[query];
      members_.push_back(
          {query, batch_.patterns.offsets[query + 1], batch_.mostWork / kWalkStepCost, nullptr});
      if (starts[query - begin] != nullptr) {
        for (const Spelling& spelling : *starts[query - begin]) pushLast(at + kOpening, spelling);
      } else if (at < members_.back().end) {
        pushLast(at, {index_.allRows(), 0});
      }
    }
    walker_.run(*this, unbounded);
    std::sort(runs_.begin(), runs_.end(), comesFirst);
    for (const RowRun& run : runs_) findings_.add(run);
  }

  const Choices& choicesOf(const State& state) const { return tries_[state.node].choices; }

  BLOCKFM_INLINE void follow(const State& state, const Step& step) {
    uint32_t node = tries_[state.node].after(step.symbol);
    if (node == CaseTries::kNoWay) return;
    Member& member = members_[state.member];
    if (member.stepsLeft-- == 0) throw TooBroad(batch_.patterns[member.query]);
    uint32_t next = state.next;
    if (node == CaseTries::kDone) {
      if (next == member.end) return report(member, {step.range, state.length + 1});
      node = tries_.enter(bytes_, next, member.end);
    }
    walker_.push(step.range, {state.member, next, node, state.length + 1});
  }

 private:
  struct Member {
    uint32_t query;
    uint32_t end;
    uint64_t stepsLeft;
    std::vector<Spelling>* spellings;  // where the results go, if it is only an opening
  };

  // A branch of the newest member, which goes on with the character at `at`.
  void pushLast(uint32_t at, Spelling sofar) {
    const uint32_t root = tries_.enter(bytes_, at, members_.back().end);
    walker_.push(sofar.rows, {static_cast<uint32_t>(members_.size() - 1), at, root, sofar.length});
  }

  void report(const Member& member, Spelling found) {
    if (member.spellings != nullptr) return member.spellings->push_back(found);
    const uint32_t query = member.query;
    if (!keepsHits_) return findings_.addCount(query, found.rows.size());
    keepInGroup(runs_, {found.rows, found.length, {query, found.length, 0, false}});
  }

  const Index& index_;
  const PatternBatch& batch_;
  const uint8_t* bytes_;
  CaseTries& tries_;
  Findings& findings_;
  bool keepsHits_;
  Walker<State> walker_;
  std::vector<Member> members_;
  std::vector<RowRun> runs_;
};

class CaseBlindFinder final : public Finder {
 public:
  CaseBlindFinder(PatternBatch batch, std::span<const uint32_t> cases) : batch_(batch), cases_(cases) {}

  size_t queries() const override { return batch_.patterns.size(); }

  void find(const Index& index, Findings& findings) override {
    CaseTries tries(index, cases_);
    Openings openings;
    inGroups(queries(), kGroup, [&](uint32_t begin, uint32_t end) {
      CaseBlindWalk(index, batch_, tries, findings).run(begin, end, openings);
    });
  }

 private:
  PatternBatch batch_;
  std::span<const uint32_t> cases_;
};

}  // namespace

std::unique_ptr<Finder> caseBlindFinder(PatternBatch batch, std::span<const uint32_t> cases) {
  return std::make_unique<CaseBlindFinder>(batch, cases);
}

}  // namespace blockfm
