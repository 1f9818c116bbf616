// Queries on a collection. An asynchronous one copies its input, since JavaScript may change it meanwhile.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/utf8.h"
#include "addon/values.h"
#include "search/collection.h"

namespace blockfm::addon {
namespace {

// Steps of backward search or LF that still count as a quick job: some tens of milliseconds.
constexpr uint64_t kQuickSteps = 1 << 20;

Pool poolFor(uint64_t steps) { return steps <= kQuickSteps ? Pool::kQuick : Pool::kSlow; }

Napi::Value countBytes(Call call) {
  return toNumber(call.Env(), borrow<Collection>(call[0]).count(bytesOf(call[1]), Control()));
}

// Encodes a short string on the stack, which costs far less than a Buffer.
Napi::Value countShortString(Call call) {
  std::array<char, 1024> text;
  size_t length = 0;
  const napi_status status =
      napi_get_value_string_utf8(call.Env(), call[1], text.data(), text.size(), &length);
  require(status == napi_ok && length + 8 < text.size(), "expected a short string");
  const ByteView pattern(reinterpret_cast<const uint8_t*>(text.data()), length);
  return toNumber(call.Env(), borrow<Collection>(call[0]).count(pattern, Control()));
}

Napi::Value countAsync(Call call) {
  return startJob(call, poolFor(integerOf(call[1])),
                  [index = share<Collection>(call[2]), pattern = copyOf<uint8_t>(call[3])](Control& control) {
                    return [count = index->count(pattern, control)](Napi::Env env) {
                      return toNumber(env, count);
                    };
                  });
}

// One string for a whole batch crosses the boundary far faster than each pattern would.
Napi::Value encodeJoined(Call call) {
  const std::span<uint32_t> offsets = elementsOf<uint32_t>(call[1]);
  const std::span<uint8_t> out = elementsOf<uint8_t>(call[2]);
  require(!offsets.empty() && std::is_sorted(offsets.begin(), offsets.end()), "offsets must ascend");
  std::vector<char16_t> units(size_t{offsets.back()} + 1);
  size_t length = 0;
  const napi_status status =
      napi_get_value_string_utf16(call.Env(), call[0], units.data(), units.size(), &length);
  require(status == napi_ok && length == offsets.back() && 3 * length <= out.size(), "the string must fit");
  encodeStrings({units.data(), length}, offsets, out.data());
  return noResult(call.Env());
}

Napi::Value countMany(Call call) {
  const PackedPatterns patterns{bytesOf(call[1]), elementsOf<uint32_t>(call[2])};
  const std::span<double> counts = elementsOf<double>(call[3]);
  require(patterns.offsets.size() == counts.size() + 1, "expected one more offset than counts");
  borrow<Collection>(call[0]).countMany(patterns, counts.data(), Control());
  return noResult(call.Env());
}

Napi::Value countManyAsync(Call call) {
  require(!elementsOf<uint32_t>(call[3]).empty(), "expected an offset");
  return startJob(call, poolFor(bytesOf(call[2]).size()),
                  [index = share<Collection>(call[1]), bytes = copyOf<uint8_t>(call[2]),
                   offsets = copyOf<uint32_t>(call[3])](Control& control) {
                    std::vector<double> counts(offsets.size() - 1);
                    index->countMany({bytes, offsets}, counts.data(), control);
                    return [counts = std::move(counts)](Napi::Env env) {
                      return toTypedArray<double, double>(env, counts);
                    };
                  });
}

// Writes the keys, and gives their number.
Napi::Value nextBytes(Call call) {
  NextBytes next = borrow<Collection>(call[0]).nextBytes(bytesOf(call[1]));
  const std::span<const uint64_t> keys = next.sortedKeys();
  const std::span<double> out = elementsOf<double>(call[2]);
  require(out.size() >= keys.size(), "expected room for each byte");
  std::transform(keys.begin(), keys.end(), out.begin(),
                 [](uint64_t key) { return static_cast<double>(static_cast<int64_t>(key)); });
  return toNumber(call.Env(), keys.size());
}

Napi::Value documentLength(Call call) {
  return toNumber(call.Env(), borrow<Collection>(call[0]).documentLength(integerOf(call[1])));
}

Napi::Value extract(Call call) {
  borrow<Collection>(call[0]).extract(integerOf(call[1]), integerOf(call[2]), elementsOf<uint8_t>(call[3]),
                                      Control());
  return noResult(call.Env());
}

Napi::Value extractAsync(Call call) {
  const uint64_t size = integerOf(call[4]);
  return startJob(call, poolFor(size),
                  [index = share<Collection>(call[1]), document = integerOf(call[2]),
                   start = integerOf(call[3]), size](Control& control) {
                    Bytes text(size);
                    index->extract(document, start, text, control);
                    return [text = std::move(text)](Napi::Env env) { return toBuffer(env, text); };
                  });
}

// The next three have one body for both forms: (collection, text, numbers...), after the control and
// an estimate of the steps in the asynchronous one.
using Query = Instance::Work (*)(Call call, size_t first);

Instance::Work locate(Call call, size_t first) {
  return [index = share<Collection>(call[first]), pattern = copyOf<uint8_t>(call[first + 1]),
          page = Page{integerOf(call[first + 2]), integerOf(call[first + 3])},
          most = integerOf(call[first + 4])](Control& control) {
    QueryThreads threads(control, most);
    return [hits = index->locate(pattern, page, threads)](Napi::Env env) { return toDoubles(env, hits); };
  };
}

Instance::Work search(Call call, size_t first) {
  return [index = share<Collection>(call[first]), pattern = copyOf<uint8_t>(call[first + 1]),
          page = Page{integerOf(call[first + 2]), integerOf(call[first + 3])},
          most = integerOf(call[first + 4]), context = integerOf(call[first + 5])](Control& control) {
    QueryThreads threads(control, most);
    return [found = index->search(pattern, page, context, threads)](Napi::Env env) {
      return toObject(env, {{"hits", toDoubles(env, found.hits)},
                            {"edges", toDoubles(env, found.edges)},
                            {"text", toBuffer(env, found.text)}});
    };
  };
}

Instance::Work sharedSpans(Call call, size_t first) {
  return [index = share<Collection>(call[first]), text = copyOf<uint8_t>(call[first + 1]),
          minLength = integerOf(call[first + 2]), most = integerOf(call[first + 3])](Control& control) {
    return [spans = index->sharedSpans(text, {minLength, most}, control)](Napi::Env env) {
      return toDoubles(env, spans);
    };
  };
}

template <Query kQuery>
Napi::Value now(Call call) {
  Control control;
  return kQuery(call, 0)(control)(call.Env());
}

template <Query kQuery>
Napi::Value later(Call call) {
  return startJob(call, poolFor(integerOf(call[1])), kQuery(call, 2));
}

Napi::Value verify(Call call) {
  return startJob(call, Pool::kSlow, [index = share<Collection>(call[1])](Control& control) {
    index->verify(control);
    return noResult;
  });
}

}  // namespace

void exportQueries(Napi::Object exports) {
  define<countBytes>(exports, "countBytes");
  define<countShortString>(exports, "countShortString");
  define<countAsync>(exports, "countAsync");
  define<encodeJoined>(exports, "encodeJoined");
  define<countMany>(exports, "countMany");
  define<countManyAsync>(exports, "countManyAsync");
  define<nextBytes>(exports, "nextBytes");
  define<documentLength>(exports, "documentLength");
  define<extract>(exports, "extract");
  define<extractAsync>(exports, "extractAsync");
  define<now<locate>>(exports, "locate");
  define<later<locate>>(exports, "locateAsync");
  define<now<search>>(exports, "search");
  define<later<search>>(exports, "searchAsync");
  define<now<sharedSpans>>(exports, "sharedSpans");
  define<later<sharedSpans>>(exports, "sharedSpansAsync");
  define<verify>(exports, "verify");
}

}  // namespace blockfm::addon
