// Takes a batch of walks from the heads of their blocks to leaves, a vector at a time. This is the hot path.
//
// Walks wait in queues, a field to an array. A round takes every walk of a queue across one link, and packs
// those that go on back into a queue, so that vectors stay full and no branch depends on the data. Links
// describe themselves, so the walks of a round need not be at one depth. There is one round for the binary
// roots, and then rounds of digits until none is left. Within a round, cache lines are asked for
// Isa::kWalksAhead walks before they are read. Asking too early is slower, since some processors drop
// prefetches that come faster than memory answers.
#pragma once

#include "search/kernel/lane_ranks.h"
#include "search/kernel/shared.h"

namespace blockfm {

// A walk either follows a known path with both edges of a range, or follows the digits at one position.
enum class WalkKind { kRank, kAccess };

template <class Isa, WalkKind kKind, size_t kMostWalks>
class QuadWalker {
  using Lanes = typename Isa::Lanes;
  static constexpr size_t kWidth = Lanes::kWidth;
  static constexpr bool kRanks = kKind == WalkKind::kRank;

 public:
  // A vector may be read or written past the last walk.
  template <class T>
  using Column = std::array<T, kMostWalks + 16>;

  // Set for each walk before `run`.
  alignas(kCacheLine) Column<const uint8_t*> views;
  Column<const uint8_t*> heads;
  Column<const uint8_t*> leaves;  // the link at which a rank will end
  Column<uint32_t> lo;            // rows, of which only the places in the block count
  Column<uint32_t> hi;

  // Afterwards, in no order: a walk's number and its Link::leafRow. A rank has one for each edge of its
  // range, and an access has the number of its leaf's link in `second`, with the top bit set
  // if it is the boundary's.
  struct {
    Column<uint32_t> walk;
    Column<uint32_t> first;
    Column<uint32_t> second;
  } arrived;

  const Head& headOf(size_t walk) const { return *reinterpret_cast<const Head*>(heads[walk]); }
  const QuadView& viewOf(size_t walk) const { return *reinterpret_cast<const QuadView*>(views[walk]); }

  BLOCKFM_INLINE void enter(size_t walk, const QuadView& view, const Head* head) {
    views[walk] = reinterpret_cast<const uint8_t*>(&view);
    heads[walk] = reinterpret_cast<const uint8_t*>(head);
    Isa::fetch(head);
  }

  // Fills the last vector with real addresses. There is at least one walk.
  BLOCKFM_INLINE void pad(size_t count) {
    for (size_t spare = count; spare % kWidth != 0; ++spare) {
      views[spare] = views[0];
      heads[spare] = heads[0];
      lo[spare] = hi[spare] = 0;
    }
  }

  static BLOCKFM_INLINE Lanes liveLanes(size_t at, size_t count) {
    return (Lanes::numbers() + static_cast<uint32_t>(at - count)).isNegative();
  }

  // From the head, in bytes.
  static BLOCKFM_INLINE Lanes linkOffset(Lanes link, Lanes overflow) {
    return (link + (link - Head::kLinks).isNegative().select(Head::kLinksAt, overflow)) << 2;
  }

  static BLOCKFM_INLINE void fetchEach(const uint8_t* const* addresses) {
    forgetRegisters();
    for (size_t lane = 0; lane < kWidth; ++lane) Isa::fetch(addresses[lane]);
  }

  // After `pad`. While the lines of a round are on their way, it calls meanwhile(how many have arrived).
  template <class Meanwhile>
  BLOCKFM_INLINE void run(size_t count, Meanwhile meanwhile) {
    launch(count);
    if (binary_.size > 0) round<BitRuns>(binary_, meanwhile);
    while (quad_.size > 0) round<DigitLines>(quad_, meanwhile);
  }

 private:
  static constexpr uint32_t kBoundaryBit = Link::kBoundaryLeaf << Link::kKindShift;

  enum Field { kHigh, kLow, kDigitsAt, kDigitCount, kNode, kNumber, kLo, kHi, kPath, kBitsAt, kFields };

  // kHigh and kLow are the head's address, from which the offsets count. kNode has Head::overflow above
  // the node's number.
  using Walks = std::array<Lanes, kFields>;

  template <bool kBinary>
  struct Queue {
    static constexpr bool holds(size_t field) {
      return field == kBitsAt ? kBinary : kRanks || (field != kHi && field != kPath);
    }

    BLOCKFM_INLINE Lanes get(Field field, size_t at) const { return Lanes::load(&columns[field][at]); }

    // Returns the new size.
    BLOCKFM_INLINE size_t push(size_t at, Lanes mask, const Walks& walks) {
      const typename Lanes::Selection chosen(mask);
      pushFields(at, chosen, walks, std::make_index_sequence<kFields>());
      return at + chosen.size();
    }

    template <size_t... kField>
    BLOCKFM_INLINE void pushFields(size_t at, const typename Lanes::Selection& chosen, const Walks& walks,
                                   std::index_sequence<kField...> /*fields*/) {
      ((holds(kField) ? chosen.store(&columns[kField][at], walks[kField]) : void()), ...);
    }

    // The lanes after the last walk repeat the first, so that all addresses are real.
    BLOCKFM_INLINE void pad() {
      for (size_t field = 0; field < kFields; ++field) {
        if (holds(field)) Lanes(columns[field][0]).store(&columns[field][size]);
      }
    }

    alignas(kCacheLine) std::array<Column<uint32_t>, kFields> columns;
    size_t size;
  };

  template <class Units>
  struct Aim {
    LaneCursor<Lanes, Units> lo;
    LaneCursor<Lanes, Units> hi;
    std::array<const uint8_t*, kWidth> links;
    bool isNear;  // in every lane, both edges lie in one half of a unit, and `hi` is not needed
  };

  static constexpr size_t kAhead = ceilDivide(Isa::kWalksAhead, kWidth);

  template <class Units>
  using Aims = std::array<Aim<Units>, std::bit_ceil(kAhead + 1)>;

  static BLOCKFM_INLINE Lanes arrival(Lanes link, Lanes target, Lanes rank) {
    return (link >> 1 & target) + ((link + rank) & 0xffff);
  }

  BLOCKFM_INLINE size_t arrive(size_t at, Lanes mask, Lanes walk, Lanes first, Lanes second) {
    const typename Lanes::Selection chosen(mask);
    chosen.store(&arrived.walk[at], walk);
    chosen.store(&arrived.first[at], first);
    chosen.store(&arrived.second[at], second);
    return at + chosen.size();
  }

  // Sorts the walks by their roots. In a block of one symbol a walk has arrived already.
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void launch(size_t count) {
    size_t binary = 0;
    size_t quad = 0;
    size_t done = 0;
    for (size_t at = 0; at < count; at += kWidth) {
      const std::array<Lanes, 4> view = Lanes::template gather<4>(&views[at], 0);
      const std::array<Lanes, 4> head = Lanes::template gather<4>(&heads[at], offsetof(Head, links) - 8);
      const Lanes leaf = kRanks ? Lanes::template gather<1>(&leaves[at], 0)[0] : head[2];
      const auto address = LaneAddress<Lanes>::load(&heads[at]);
      const Lanes isQuad = head[1].isNegative();
      const Lanes isBinary = (head[1] << 1).isNegative();
      const Lanes bitsStart = (head[1] >> Head::kBinaryRootsShift & (kMaxBlocks - 1)).shiftedLeft(view[3]);
      const Lanes start = (isQuad & head[1] & Head::kDigitsStartMask) | (isBinary & bitsStart);
      const Lanes blockBits = Lanes(~0U).shiftedLeft(view[3]);
      const Walks walks = {address.high,
                           address.low,
                           view[1] - address.low,
                           view[2],
                           head[0] & 0xffff0000,
                           Lanes::numbers() + static_cast<uint32_t>(at),
                           start + Lanes::load(&lo[at]).without(blockBits),
                           kRanks ? start + Lanes::load(&hi[at]).without(blockBits) : start,
                           leaf >> Link::kPathShift,
                           view[0] - address.low};
      const Lanes live = liveLanes(at, count);
      if ((isQuad ^ ~0U).isZero()) {
        quad = quad_.push(quad, live, walks);
        continue;
      }
      binary = binary_.push(binary, live & isBinary, walks);
      quad = quad_.push(quad, live & isQuad, walks);
      done = arrive(done, live.without(isQuad | isBinary), walks[kNumber],
                    arrival(leaf, Link::kLeafTarget, walks[kLo]),
                    kRanks ? arrival(leaf, Link::kLeafTarget, walks[kHi]) : leaf & kBoundaryBit);
    }
    binary_.size = binary;
    quad_.size = quad;
    arrivals_ = done;
  }

  template <class Units, class From, class Meanwhile>
  BLOCKFM_INLINE void round(From& from, Meanwhile meanwhile) {
    Aims<Units> aims;
    aimFirst(from, aims);
    meanwhile(arrivals_);
    crossAll(from, aims);
  }

  // These two are apart, since the compiler spills less in each.
  template <class Units, class From>
  static BLOCKFM_NOINLINE BLOCKFM_FLATTEN void aimFirst(From& from, Aims<Units>& aims) {
    from.pad();
    for (size_t vector = 0; vector < kAhead && vector * kWidth < from.size; ++vector)
      aim(from, vector * kWidth, aims[vector]);
  }

  template <class Units, class From>
  BLOCKFM_NOINLINE BLOCKFM_FLATTEN void crossAll(From& from, Aims<Units>& aims) {
    const size_t count = std::exchange(from.size, 0);
    const size_t vectors = ceilDivide(count, kWidth);
    for (size_t vector = 0; vector < vectors; ++vector) {
      if (const size_t next = vector + kAhead; next < vectors)
        aim(from, next * kWidth, aims[next % aims.size()]);
      cross(from, vector * kWidth, liveLanes(vector * kWidth, count), aims[vector % aims.size()]);
    }
  }

  template <class Units>
  static BLOCKFM_INLINE Lanes nextDigit(Lanes path) {
    return path & (Units::kArity - 1);
  }

  template <class Units, class From>
  static BLOCKFM_INLINE void aim(const From& from, size_t at, Aim<Units>& out) {
    constexpr bool kIsQuad = Units::kArity == 4;
    const LaneAddress<Lanes> head{from.get(kHigh, at), from.get(kLow, at)};
    const Lanes string = from.get(kIsQuad ? kDigitsAt : kBitsAt, at);
    // Roots were checked when the superblock was parsed. Below them, a crafted file could point anywhere.
    const Lanes last = kIsQuad ? from.get(kDigitCount, at) : Lanes(kLeafOrigin);
    const Lanes node = kIsQuad ? from.get(kNode, at) : Lanes(0U);
    const Lanes digit = kRanks ? nextDigit<Units>(from.get(kPath, at)) : Lanes(0U);
    (head + linkOffset(((node & 0xffff) << 2) + digit, node >> 16)).store(out.links.data());
    out.lo.aim(head, string, from.get(kLo, at).atMost(last));
    if constexpr (kRanks) {
      const Lanes size = from.get(kHi, at) - from.get(kLo, at);
      out.isNear = ((out.lo.room() - size) | size | (last - from.get(kHi, at))).isNegative().isZero();
      if (!out.isNear) out.hi.aim(head, string, from.get(kHi, at).atMost(last));
    }
    fetchEach(out.lo.lines());
    if (kRanks && !out.isNear) fetchEach(out.hi.lines());
    // A root's links are in the head.
    if (!(node & 0xffff).isZero()) fetchEach(out.links.data());
  }

  template <class Units, class From>
  BLOCKFM_INLINE void cross(const From& from, size_t at, Lanes live, const Aim<Units>& aim) {
    Walks walks;
    Lanes link;
    Lanes digit;
    Lanes loRank;
    Lanes hiRank = 0U;
    if constexpr (kRanks) {
      digit = nextDigit<Units>(from.get(kPath, at));
      if (aim.isNear) {
        const Lanes size = from.get(kHi, at) - from.get(kLo, at);
        const auto ranks = aim.lo.template ranks<2>(aim.lo.read(), digit, {Lanes(0U), size});
        loRank = ranks[0];
        hiRank = ranks[1];
      } else {
        loRank = aim.lo.rank(aim.lo.read(), digit);
        hiRank = aim.hi.rank(aim.hi.read(), digit);
      }
      link = Lanes::template gather<1>(aim.links.data(), 0)[0];
      walks[kPath] = from.get(kPath, at) >> Units::kArity / 2;
    } else {
      const auto planes = aim.lo.read();
      digit = aim.lo.digitIn(planes);
      loRank = aim.lo.rank(planes, digit);
      link = linkFor(aim, digit);
    }
    const Lanes isInner = (link & link << 1).isNegative();
    const Lanes target = isInner.select(Link::kInnerTarget, Link::kLeafTarget);
    const Lanes node = from.get(kNode, at);
    walks[kHigh] = from.get(kHigh, at);
    walks[kLow] = from.get(kLow, at);
    walks[kDigitsAt] = from.get(kDigitsAt, at);
    walks[kDigitCount] = from.get(kDigitCount, at);
    walks[kNode] = (node & 0xffff0000) | (link >> Link::kNodeShift & 0xff);
    walks[kNumber] = from.get(kNumber, at);
    walks[kLo] = arrival(link, target, loRank);
    walks[kHi] = arrival(link, target, hiRank);
    arrivals_ = arrive(arrivals_, live.without(isInner), walks[kNumber], walks[kLo],
                       kRanks ? walks[kHi] : ((node & 0xffff) << 2) + digit + (link & kBoundaryBit));
    if (!isInner.isZero()) quad_.size = quad_.push(quad_.size, live & isInner, walks);
  }

  // An access learns its digit only now, so it reads all the links of its node.
  template <class Units>
  static BLOCKFM_INLINE Lanes linkFor(const Aim<Units>& aim, Lanes digit) {
    const Lanes isOdd = (digit << 31).isNegative();
    if constexpr (Units::kArity == 4) {
      const std::array<Lanes, 4> links = Lanes::template gather<4>(aim.links.data(), 0);
      return (digit << 30)
          .isNegative()
          .select(isOdd.select(links[3], links[2]), isOdd.select(links[1], links[0]));
    } else {
      const std::array<Lanes, 2> links = Lanes::template gather<2>(aim.links.data(), 0);
      return isOdd.select(links[1], links[0]);
    }
  }

  Queue<true> binary_;
  Queue<false> quad_;
  size_t arrivals_;
};

}  // namespace blockfm
