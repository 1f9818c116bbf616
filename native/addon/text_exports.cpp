// The text of one index file by position: decoding it for a build, and its counts of newlines.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "build/text_decoder.h"

namespace blockfm::addon {
namespace {

const Index& indexOf(const Napi::Value& decoder) { return borrow<TextDecoder>(decoder).index(); }

Napi::Value createDecoder(Call call) {
  return wrap(call.Env(), std::make_shared<TextDecoder>(share<RowIndex>(call[0])));
}

Napi::Value isSerial(Call call) {
  return Napi::Boolean::New(call.Env(), borrow<TextDecoder>(call[0]).isSerial());
}

Napi::Value decodeText(Call call) {
  const std::span<double> edges = elementsOf<double>(call[3]);
  std::vector<Extent> extents(edges.size() / 2);
  for (size_t i = 0; i < extents.size(); ++i)
    extents[i] = {static_cast<uint64_t>(edges[2 * i]), static_cast<uint64_t>(edges[2 * i + 1])};
  return startJob(call, Pool::kSlow,
                  [decoder = share<TextDecoder>(call[1]), tree = share<RowIndex>(call[2]),
                   extents = std::move(extents), out = share<Storage>(call[4])](Control& control) {
                    decoder->decode(*tree, extents, out->writable(), control);
                    return noResult;
                  });
}

Napi::Value documentAt(Call call) {
  const Documents& documents = indexOf(call[0]).documents;
  require(documents.count() > 0, "there must be a document");
  return toNumber(call.Env(), documents.at(integerOf(call[1])));
}

Napi::Value documentEdges(Call call) {
  const Documents& documents = indexOf(call[0]).documents;
  const uint64_t begin = integerOf(call[1]);
  const uint64_t end = integerOf(call[2]);
  require(begin < end && end <= documents.count(), "there are no such documents");
  std::vector<uint64_t> edges{documents.extent(begin).begin};
  for (uint64_t document = begin; document < end; ++document)
    edges.push_back(documents.extent(document).end + 1);
  return toDoubles(call.Env(), edges);
}

Napi::Value packLines(Call call) {
  return toBuffer(call.Env(), Lines::pack(bytesOf(call[0]), integerOf(call[1]),
                                          static_cast<unsigned>(integerOf(call[2])), integerOf(call[3])));
}

Napi::Value lineStretch(Call call) {
  return toDoubles(call.Env(), std::array{indexOf(call[0]).lines.at(integerOf(call[1]))});
}

}  // namespace

void exportText(Napi::Object exports) {
  define<createDecoder>(exports, "createDecoder");
  define<isSerial>(exports, "isSerial");
  define<decodeText>(exports, "decodeText");
  define<documentAt>(exports, "documentAt");
  define<documentEdges>(exports, "documentEdges");
  define<packLines>(exports, "packLines");
  define<lineStretch>(exports, "lineStretch");
}

}  // namespace blockfm::addon
