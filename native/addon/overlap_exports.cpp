// What many texts share with a collection, and what follows a prefix there.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "search/continuations.h"
#include "search/overlap.h"

namespace blockfm::addon {
namespace {

// Work that is bounded by this many steps is a quick job.
constexpr uint64_t kQuickWork = 1 << 20;

Pool poolWithin(uint64_t mostWork) { return mostWork <= kQuickWork ? Pool::kQuick : Pool::kSlow; }

Napi::Value overlap(Call call) {
  const auto given = call[4].As<Napi::Object>();
  const OverlapRequest request{integerOf(given.Get("minLength")), integerOf(given.Get("sources")),
                               integerOf(given.Get("mostItems")), integerOf(given.Get("mostWork"))};
  return startJob(
      call, poolWithin(request.mostWork),
      [index = share<Collection>(call[1]), bytes = copyOf<uint8_t>(call[2]),
       offsets = copyOf<uint32_t>(call[3]), request, most = integerOf(call[5])](Control& control) {
        QueryThreads threads(control, most);
        return [found = findOverlaps(*index, {bytes, offsets}, request, threads)](Napi::Env env) {
          return toObject(env, {{"firstSpans", toDoubles(env, found.firstSpans)},
                                {"spans", toDoubles(env, found.spans)},
                                {"firstSources", toDoubles(env, found.firstSources)},
                                {"sources", toDoubles(env, found.sources)},
                                {"work", toNumber(env, found.work)}});
        };
      });
}

Napi::Value continuations(Call call) {
  const auto given = call[3].As<Napi::Object>();
  const ContinuationRequest request{booleanOf(given.Get("inWords")),   integerOf(given.Get("length")),
                                    integerOf(given.Get("limit")),     integerOf(given.Get("longest")),
                                    integerOf(given.Get("mostBytes")), integerOf(given.Get("mostWork"))};
  return startJob(
      call, poolWithin(request.mostWork),
      [index = share<Collection>(call[1]), prefix = copyOf<uint8_t>(call[2]), request](Control& control) {
        return [found = findContinuations(*index, prefix, request, control)](Napi::Env env) {
          return toObject(env, {{"counts", toDoubles(env, found.counts)},
                                {"edges", toDoubles(env, found.edges)},
                                {"text", toBuffer(env, found.text)}});
        };
      });
}

}  // namespace

void exportOverlap(Napi::Object exports) {
  define<overlap>(exports, "overlap");
  define<continuations>(exports, "continuations");
}

}  // namespace blockfm::addon
