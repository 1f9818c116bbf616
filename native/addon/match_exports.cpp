// Queries that match more than exact bytes. lib/addon/match-binding.ts describes what they take.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "search/match/listing.h"
#include "search/match/pattern_finders.h"
#include "search/match/query.h"

namespace blockfm::addon {
namespace {

template <class Read>
auto listOf(const Napi::Value& value, Read read) {
  const auto array = value.As<Napi::Array>();
  std::vector<decltype(read(value))> items;
  for (uint32_t i = 0; i < array.Length(); ++i) items.push_back(read(array.Get(i)));
  return items;
}

Program programOf(const Napi::Value& value) {
  const auto source = value.As<Napi::Object>();
  return Program({static_cast<uint32_t>(integerOf(source.Get("nodes"))),
                  elementsOf<uint32_t>(source.Get("edges")), bytesOf(source.Get("sets")),
                  bytesOf(source.Get("kinds")), bytesOf(source.Get("wideCharacters"))});
}

Query::Strand strandOf(const Napi::Value& value) {
  const auto source = value.As<Napi::Object>();
  return {programOf(source.Get("program")), listOf(source.Get("seeds"), programOf),
          booleanOf(source.Get("isReverse"))};
}

Napi::Value createQuery(Call call) {
  const auto source = call[0].As<Napi::Object>();
  const auto query = std::make_shared<Query>(Query{listOf(source.Get("strands"), strandOf),
                                                   integerOf(source.Get("shortest")),
                                                   static_cast<Query::Plan>(integerOf(call[1]))});
  uint64_t weight = 0;
  for (const Query::Strand& strand : query->strands) {
    weight += (1 + strand.seeds.size()) * sizeof(Program) +
              3 * sizeof(Program::Edge) * strand.program.forward().edges.size();
  }
  return wrap(call.Env(), query, weight);
}

// Holds a copy of all that its finder will read.
using FinderMaker = std::function<std::unique_ptr<Finder>(uint64_t mostWork, Control& control)>;

struct CopiedPatterns {
  explicit CopiedPatterns(const Napi::Object& source)
      : bytes(copyOf<uint8_t>(source.Get("bytes"))), offsets(copyOf<uint32_t>(source.Get("offsets"))) {
    require(
        !offsets.empty() && std::is_sorted(offsets.begin(), offsets.end()) && offsets.back() <= bytes.size(),
        "offsets must ascend and lie within the bytes");
  }

  PatternBatch batch(uint64_t mostWork, const Control& control) const {
    return {{bytes, offsets}, mostWork, control};
  }

  Bytes bytes;
  std::vector<uint32_t> offsets;
};

FinderMaker finderMakerOf(const Napi::Object& source) {
  const std::string kind = source.Get("kind").As<Napi::String>();
  if (kind == "compiled") {
    const auto queries = listOf(source.Get("queries"), [](const Napi::Value& query) {
      return std::shared_ptr<const Query>(share<Query>(query));
    });
    return [queries](uint64_t mostWork, Control& control) {
      return std::make_unique<QueryFinder>(queries, mostWork, control);
    };
  }
  if (kind == "caseBlind") {
    return [patterns = CopiedPatterns(source), cases = copyOf<uint32_t>(source.Get("cases"))](
               uint64_t mostWork, Control& control) {
      return caseBlindFinder(patterns.batch(mostWork, control), cases);
    };
  }
  if (kind == "mismatches") {
    return
        [patterns = CopiedPatterns(source),
         mismatches = static_cast<unsigned>(integerOf(source.Get("mismatches"))),
         meanings = copyOf<uint8_t>(source.Get("meanings")),
         complements = copyOf<uint8_t>(source.Get("complements")), forward = booleanOf(source.Get("forward")),
         reverse = booleanOf(source.Get("reverse"))](uint64_t mostWork, Control& control) {
          return mismatchFinder(patterns.batch(mostWork, control),
                                {mismatches, meanings, complements, forward, reverse});
        };
  }
  require(kind == "exact", "expected a known kind of query");
  return [patterns = CopiedPatterns(source)](uint64_t mostWork, Control& control) {
    return exactFinder(patterns.batch(mostWork, control));
  };
}

Instance::Work matching(const Napi::Value& collection, const Napi::Value& source, const Napi::Value& wish) {
  const auto request = wish.As<Napi::Object>();
  const auto number = [&](const char* name) { return integerOf(request.Get(name)); };
  const bool wantsText = !request.Get("context").IsUndefined();
  return [index = share<Collection>(collection), makeFinder = finderMakerOf(source.As<Napi::Object>()),
          page = Page{number("skip"), number("limit")}, mostHits = number("mostHits"),
          mostWork = number("mostWork"), mostThreads = number("threads"), wantsText,
          context = wantsText ? number("context") : 0](Control& control) {
    QueryThreads threads(control, mostThreads);
    MatchList list = listMatches(*index, *makeFinder(mostWork, control), page, mostHits, threads);
    Excerpts excerpts;
    if (wantsText) {
      excerpts = index->textAround(
          list.hits.size(),
          [&](size_t hit) { return std::pair(list.hits[hit].place, list.hits[hit].length); }, context,
          threads);
    }
    return [list = std::move(list), excerpts = std::move(excerpts), wantsText](Napi::Env env) -> Napi::Value {
      const Napi::Object result = toObject(env, {{"totals", toDoubles(env, list.totals)}});
      if (!list.hits.empty()) result.Set("hits", toDoubles(env, list.hits));
      if (wantsText) {
        result.Set("edges", toDoubles(env, excerpts.edges));
        result.Set("text", toBuffer(env, excerpts.text));
      }
      return result;
    };
  };
}

Napi::Value match(Call call) {
  Control control;
  return matching(call[0], call[1], call[2])(control)(call.Env());
}

// How long it takes is not known ahead, so it must not hold up the quick jobs.
Napi::Value matchAsync(Call call) { return startJob(call, Pool::kSlow, matching(call[1], call[2], call[3])); }

}  // namespace

void exportMatching(Napi::Object exports) {
  define<createQuery>(exports, "createQuery");
  define<match>(exports, "match");
  define<matchAsync>(exports, "matchAsync");
}

}  // namespace blockfm::addon
