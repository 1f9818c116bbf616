// The first half of a build: from text to a sorted chunk.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "build/context_blocks.h"
#include "build/sorted_chunk.h"

namespace blockfm::addon {
namespace {

Napi::Value createChunk(Call call) { return wrap(call.Env(), std::make_shared<TextChunk>()); }

Napi::Value addText(Call call) {
  borrow<TextChunk>(call[0]).append(bytesOf(call[1]), elementsOf<uint32_t>(call[2]));
  return noResult(call.Env());
}

Napi::Value countSymbols(Call call) {
  return startJob(
      call, Pool::kSlow, [chunk = share<TextChunk>(call[1]), threads = integerOf(call[2])](Control& control) {
        Team team(threads);
        return [counts = chunk->counts(team, {control, 0})](Napi::Env env) { return toDoubles(env, counts); };
      });
}

Napi::Value createRanker(Call call) {
  return wrap(call.Env(), std::make_shared<ChunkRanker>(share<TextChunk>(call[0]), share<RowIndex>(call[1])));
}

template <void (ChunkRanker::*kPhase)(uint64_t, uint64_t, Control&)>
Napi::Value rankPart(Call call) {
  const uint64_t part = integerOf(call[2]);
  const uint64_t parts = integerOf(call[3]);
  require(part < parts, "there is no such part");
  return startJob(call, Pool::kSlow, [ranker = share<ChunkRanker>(call[1]), part, parts](Control& control) {
    ((*ranker).*kPhase)(part, parts, control);
    return noResult;
  });
}

Napi::Value toPhases(Napi::Env env, const std::vector<PhaseLog::Phase>& phases) {
  const Napi::Array list = Napi::Array::New(env);
  for (const auto& [name, seconds, sharedSeconds] : phases) {
    list.Set(list.Length(),
             toObject(env, {{"name", Napi::String::New(env, name)},
                            {"seconds", Napi::Number::New(env, seconds)},
                            {"serialSeconds", Napi::Number::New(env, seconds - sharedSeconds)}}));
  }
  return list;
}

// Uses up the chunk and the ranker, if there is one.
Napi::Value sortChunk(Call call) {
  const auto plan = call[3].As<Napi::Object>();
  const uint64_t threads = integerOf(plan["threads"]);
  const uint64_t keptRate = integerOf(plan["keptRate"]);
  const auto grain = plan.Has("grain") ? static_cast<int64_t>(integerOf(plan["grain"])) : Team::kGrain;
  auto ranker = call[2].IsUndefined() ? nullptr : take<ChunkRanker>(call[2]);
  return startJob(
      call, Pool::kSlow,
      [=, chunk = take<TextChunk>(call[1]), ranker = std::move(ranker)](Control& control) mutable {
        ChunkRanks ranks = ranker ? ranker->takeRanks() : ChunkRanks();
        // The old index goes before the suffix array comes.
        ranker.reset();
        const ProgressMeter progress(control, static_cast<double>(chunk->size()));
        Team team(threads, grain);
        auto sorted = std::make_shared<SortedChunk>(*chunk, std::move(ranks), keptRate, team, progress);
        return [sorted, phases = team.log().phases()](Napi::Env env) {
          return toObject(env, {{"sorted", wrap(env, sorted)}, {"phases", toPhases(env, phases)}});
        };
      });
}

Napi::Value contextBlocks(Call call) {
  const BlockCosts costs{static_cast<double>(integerOf(call[2])), static_cast<double>(integerOf(call[3])),
                         integerOf(call[4])};
  require(costs.longestTree > 0, "a tree must have room");
  return startJob(
      call, Pool::kSlow,
      [chunk = share<SortedChunk>(call[1]), costs, stackBytes = integerOf(call[5])](Control& control) {
        const ProgressMeter progress(control, static_cast<double>(chunk->size()));
        return [starts = findContextBlocks(*chunk, costs, stackBytes, progress)](Napi::Env env) {
          return toTypedArray<uint32_t, uint32_t>(env, starts);
        };
      });
}

}  // namespace

void exportSorting(Napi::Object exports) {
  define<createChunk>(exports, "createChunk");
  define<addText>(exports, "addText");
  define<countSymbols>(exports, "countSymbols");
  define<createRanker>(exports, "createRanker");
  define<rankPart<&ChunkRanker::runStripes>>(exports, "runStripes");
  define<rankPart<&ChunkRanker::fillGaps>>(exports, "fillGaps");
  define<sortChunk>(exports, "sortChunk");
  define<contextBlocks>(exports, "contextBlocks");
}

}  // namespace blockfm::addon
