// Answers in documents and in lines. lib/addon/document-binding.ts describes what they take.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "search/match/documents_holding.h"
#include "search/match/line_cursor.h"

namespace blockfm::addon {
namespace {

Napi::Value documentsHolding(Call call) {
  const auto request = call[3].As<Napi::Object>();
  const auto number = [&](const char* name) { return integerOf(request.Get(name)); };
  DocumentQuestion question{{}, number("within"), number("mostWork"), number("mostTotal")};
  const auto groups = call[2].As<Napi::Array>();
  for (uint32_t role = 0; role < 3; ++role) {
    const auto queries = groups.Get(role).As<Napi::Array>();
    for (uint32_t i = 0; i < queries.Length(); ++i)
      question.conditions.push_back({static_cast<Condition::Role>(role), share<Query>(queries.Get(i))});
  }
  return startJob(call, Pool::kSlow,
                  [index = share<Collection>(call[1]), question, page = Page{number("skip"), number("limit")},
                   threads = number("threads")](Control& control) {
                    return [found = findDocuments(*index, question, page, control, threads)](Napi::Env env) {
                      return toObject(env, {{"total", toNumber(env, found.total)},
                                            {"documents", toDoubles(env, found.documents)}});
                    };
                  });
}

Napi::Value openLines(Call call) {
  const auto request = call[2].As<Napi::Object>();
  const auto number = [&](const char* name) { return integerOf(request.Get(name)); };
  return wrap(call.Env(),
              std::make_shared<LineCursor>(
                  share<Collection>(call[0]),
                  LineRequest{share<Query>(call[1]), number("before"), number("after"),
                              booleanOf(request.Get("isNumbered")), number("mostWork"), number("mostTotal"),
                              copyOf<uint32_t>(request.Get("wordCharacters"))}));
}

Napi::Value restrictLines(Call call) {
  borrow<LineCursor>(call[0]).restrictTo(copyOf<uint8_t>(call[1]));
  return noResult(call.Env());
}

Napi::Value nextLines(Call call) {
  return startJob(call, Pool::kSlow,
                  [cursor = share<LineCursor>(call[1]), threads = integerOf(call[2])](Control& control) {
                    return [batch = cursor->next(control, threads)](Napi::Env env) {
                      return toObject(env, {{"lines", toDoubles(env, batch.lines)},
                                            {"text", toBuffer(env, batch.text)},
                                            {"matches", toDoubles(env, batch.matches)},
                                            {"passed", toNumber(env, batch.passed)},
                                            {"isScanning", Napi::Boolean::New(env, batch.isScanning)},
                                            {"isLast", Napi::Boolean::New(env, batch.isLast)}});
                    };
                  });
}

}  // namespace

void exportDocumentQueries(Napi::Object exports) {
  define<documentsHolding>(exports, "documentsHolding");
  define<openLines>(exports, "openLines");
  define<restrictLines>(exports, "restrictLines");
  define<nextLines>(exports, "nextLines");
}

}  // namespace blockfm::addon
