// The second half of a build: from rows to the chunks of a file.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "build/anchor_writer.h"
#include "build/baseline_bits.h"
#include "build/merged_rows.h"
#include "build/superblock_source.h"

namespace blockfm::addon {
namespace {

// What the jobs of one pass over the rows share.
struct Pass {
  Pass(std::shared_ptr<const SortedChunk> chunk, std::shared_ptr<const RowIndex> old,
       const SymbolCounts& counts, uint64_t rate, bool withAnchors)
      : rows(std::move(chunk), std::move(old), rate),
        alphabet(counts),
        sampleRate(rate),
        anchors(rows.size(), withAnchors ? rate : 0) {}

  const MergedRows rows;
  const Alphabet alphabet;
  const uint64_t sampleRate;
  const AnchorWriter anchors;
};

Napi::Value createPass(Call call) {
  auto old = call[1].IsUndefined() ? nullptr : share<RowIndex>(call[1]);
  return wrap(call.Env(), std::make_shared<Pass>(share<SortedChunk>(call[0]), std::move(old),
                                                 countsOf(call[2]), integerOf(call[3]), booleanOf(call[4])));
}

Napi::Value terminatorRow(Call call) {
  return toNumber(call.Env(), borrow<Pass>(call[0]).rows.terminatorRow());
}

Napi::Value readRows(Call call) {
  return startJob(
      call, Pool::kQuick,
      [pass = share<Pass>(call[1]), begin = integerOf(call[2]), end = integerOf(call[3]),
       unitStarts = copyOf<uint32_t>(call[4]), wantsSamples = booleanOf(call[5])](Control&) {
        RowSlice slice = pass->rows.read(begin, end, wantsSamples);
        Bytes samples;
        if (wantsSamples && pass->sampleRate > 0) {
          samples =
              packSamples(slice.samples, begin, end - begin, (pass->rows.size() - 1) / pass->sampleRate);
          pass->anchors.add(slice.samples);
        }
        auto source = std::make_shared<SuperblockSource>(std::move(slice.symbols), unitStarts);
        return [source, samples = std::move(samples)](Napi::Env env) {
          return toObject(env, {{"source", wrap(env, source)},
                                {"counts", toTypedArray<int32_t, uint64_t>(env, source->unitCounts())},
                                {"samples", toBuffer(env, samples)}});
        };
      });
}

Napi::Value forgetRows(Call call) {
  borrow<SortedChunk>(call[0]).forgetRowsBefore(integerOf(call[1]));
  return noResult(call.Env());
}

Napi::Value withSizes(Napi::Env env, const char* name, Napi::Value value, BitSizes sizes) {
  return toObject(env, {{name, value},
                        {"treeBits", toNumber(env, sizes.bits)},
                        {"rankCounters", toNumber(env, sizes.counters)}});
}

// Uses up the source.
Napi::Value packRows(Call call) {
  const auto fields = call[3].As<Napi::Object>();
  const SuperblockPlan plan{booleanOf(fields["quad"]),
                            codingOf(fields["rrr"]),
                            static_cast<unsigned>(integerOf(fields["blockShift"])),
                            {},
                            copyOf<uint8_t>(fields["codeLengths"]),
                            countsOf(fields["before"])};
  const uint64_t unitsPerBlock = integerOf(fields["unitsPerBlock"]);
  require(unitsPerBlock > 0, "a block must have a unit");
  return startJob(call, Pool::kQuick,
                  [pass = share<Pass>(call[1]), source = take<SuperblockSource>(call[2]), plan,
                   unitsPerBlock](Control& control) {
                    return
                        [packed = source->pack(plan, unitsPerBlock, pass->alphabet, control)](Napi::Env env) {
                          return withSizes(env, "bytes", toBuffer(env, packed.bytes), packed.sizes);
                        };
                  });
}

// Gives undefined after the last.
Napi::Value packAnchors(Call call) {
  const AnchorWriter& anchors = borrow<Pass>(call[0]).anchors;
  const uint64_t parcel = integerOf(call[1]);
  return parcel < anchors.parcels() ? toBuffer(call.Env(), anchors.pack(parcel)) : noResult(call.Env());
}

// The segments stay in native memory, to be fetched one at a time between turns of the event loop.
Instance::Result segmentsOf(EncodedBitVector encoded) {
  return [bits = std::make_shared<EncodedBitVector>(std::move(encoded))](Napi::Env env) {
    return withSizes(env, "segments", wrap(env, bits), bits->sizes);
  };
}

Napi::Value packWholeTree(Call call) {
  return startJob(call, Pool::kSlow,
                  [pass = share<Pass>(call[1]), codeLengths = codeLengthsOf(call[2]),
                   coding = codingOf(call[3])](Control& control) {
                    const ProgressMeter progress(control, static_cast<double>(pass->rows.size()));
                    return segmentsOf(encodeWholeTree(pass->rows, codeLengths, coding, progress));
                  });
}

Napi::Value packBoundaries(Call call) {
  return startJob(call, Pool::kSlow,
                  [starts = copyOf<uint32_t>(call[1]), rows = integerOf(call[2])](Control& control) {
                    return segmentsOf(encodeBoundaries(starts, rows, {control, 0}));
                  });
}

// Gives undefined after the last.
Napi::Value takeSegment(Call call) {
  std::vector<Bytes>& segments = borrow<EncodedBitVector>(call[0]).segments;
  const uint64_t index = integerOf(call[1]);
  return index < segments.size() ? toBuffer(call.Env(), std::exchange(segments[index], {}))
                                 : noResult(call.Env());
}

}  // namespace

void exportPacking(Napi::Object exports) {
  define<createPass>(exports, "createPass");
  define<terminatorRow>(exports, "terminatorRow");
  define<readRows>(exports, "readRows");
  define<forgetRows>(exports, "forgetRows");
  define<packRows>(exports, "packRows");
  define<packAnchors>(exports, "packAnchors");
  define<packWholeTree>(exports, "packWholeTree");
  define<packBoundaries>(exports, "packBoundaries");
  define<takeSegment>(exports, "takeSegment");
}

}  // namespace blockfm::addon
