// The bytes of index files, and opening them.
#include "addon/exports.h"
#include "addon/handle.h"
#include "addon/values.h"
#include "platform/crc32c.h"
#include "search/collection.h"

#ifdef _WIN32
// Node's descriptors belong to its own C runtime, so only its libuv can turn one into a handle.
extern "C" __declspec(dllimport) void* uv_get_osfhandle(int descriptor);
#endif

namespace blockfm::addon {
namespace {

// An index holds a mapping and tables besides its bytes. This much weight makes the garbage collector
// look for forgotten ones long before the system runs out of mappings.
constexpr uint64_t kIndexWeight = 1 << 16;

FileHandle fileOf(const Napi::Value& value) {
  const int descriptor = value.As<Napi::Number>().Int32Value();
#ifdef _WIN32
  return uv_get_osfhandle(descriptor);
#else
  return descriptor;
#endif
}

Napi::Value checksum(Call call) { return toNumber(call.Env(), crc32c(bytesOf(call[0]))); }

Napi::Value lockFile(Call call) {
  constexpr std::array kNames = {"locked", "busy", "unsupported"};
  return Napi::String::New(call.Env(), kNames.at(static_cast<size_t>(tryLock(fileOf(call[0])))));
}

Napi::Value mapFile(Call call) {
  return wrap(call.Env(), std::make_shared<Storage>(fileOf(call[0]), integerOf(call[1])), kIndexWeight);
}

Napi::Value allocate(Call call) {
  const uint64_t size = integerOf(call[0]);
  return wrap(call.Env(), std::make_shared<Storage>(size), size + kIndexWeight);
}

template <class Byte>
std::span<Byte> within(std::span<Byte> all, uint64_t offset, size_t size) {
  require(offset <= all.size() && size <= all.size() - offset, "the range must lie in the storage");
  return all.subspan(offset, size);
}

Napi::Value copyIn(Call call) {
  const ByteView source = bytesOf(call[2]);
  std::copy(source.begin(), source.end(),
            within(borrow<Storage>(call[0]).writable(), integerOf(call[1]), source.size()).begin());
  return noResult(call.Env());
}

Napi::Value copyOut(Call call) {
  const std::span<uint8_t> target = elementsOf<uint8_t>(call[2]);
  const ByteView source = within(borrow<Storage>(call[0]).bytes(), integerOf(call[1]), target.size());
  borrow<Storage>(call[0]).request(source);
  std::copy(source.begin(), source.end(), target.begin());
  return noResult(call.Env());
}

Napi::Value dropResidentPages(Call call) {
  borrow<Storage>(call[0]).dropResidentPages();
  return noResult(call.Env());
}

Napi::Value sweep(Call call) {
  return wrap(call.Env(), std::make_shared<Storage::Sweep>(share<Storage>(call[0])));
}

IndexHeader headerOf(const Napi::Object& fields) {
  IndexHeader header{integerOf(fields["variant"]),
                     integerOf(fields["superblockShift"]),
                     integerOf(fields["sampleRate"]),
                     integerOf(fields["documents"]),
                     integerOf(fields["terminatorRow"]),
                     integerOf(fields["directoryOffset"]),
                     {}};
  const auto sections = fields.Get("sections").As<Napi::Array>();
  for (uint32_t i = 0; i < sections.Length(); ++i) {
    const auto listing = sections.Get(i).As<Napi::Object>();
    header.sections.push_back({integerOf(listing["type"]), integerOf(listing["parcels"])});
  }
  return header;
}

Napi::Value openIndex(Call call) {
  IndexFile file(call[1].As<Napi::String>().Utf8Value(), share<Storage>(call[0]),
                 headerOf(call[2].As<Napi::Object>()));
  const Kernel kernel = supportedKernels().at(integerOf(call[3]));
  return wrap(call.Env(), std::make_shared<RowIndex>(std::move(file), kernel));
}

Napi::Value kernelOf(Call call) {
  return Napi::String::New(call.Env(), borrow<RowIndex>(call[0]).kernelName);
}

Napi::Value readParcel(Call call) {
  const uint64_t section = integerOf(call[1]);
  require(section < kSections, "there is no such section");
  const IndexFile& file = borrow<RowIndex>(call[0]).file;
  return toBuffer(call.Env(), file.section(static_cast<SectionId>(section)).read(integerOf(call[2])));
}

Napi::Value collect(Call call) {
  const auto handles = call[0].As<Napi::Array>();
  std::vector<std::shared_ptr<const Index>> parts;
  parts.reserve(handles.Length());
  for (uint32_t i = 0; i < handles.Length(); ++i)
    parts.push_back(std::make_shared<Index>(share<RowIndex>(handles[i])));
  return wrap(call.Env(), std::make_shared<Collection>(std::move(parts)));
}

// Unlike a new collection of the same files, it keeps their tables of prefixes.
Napi::Value shareOf(Call call) {
  const auto& all = borrow<Collection>(call[0]).parts();
  const uint64_t first = integerOf(call[1]);
  const uint64_t step = integerOf(call[2]);
  require(first < all.size() && step > 0, "a share must have a part");
  std::vector<std::shared_ptr<const Index>> some;
  for (uint64_t part = first; part < all.size(); part += step) some.push_back(all[part]);
  return wrap(call.Env(), std::make_shared<Collection>(std::move(some)));
}

}  // namespace

void exportStorage(Napi::Object exports) {
  define<checksum>(exports, "checksum");
  define<lockFile>(exports, "lockFile");
  define<mapFile>(exports, "mapFile");
  define<allocate>(exports, "allocate");
  define<copyIn>(exports, "copyIn");
  define<copyOut>(exports, "copyOut");
  define<dropResidentPages>(exports, "dropResidentPages");
  define<sweep>(exports, "sweep");
  define<openIndex>(exports, "openIndex");
  define<kernelOf>(exports, "kernelOf");
  define<readParcel>(exports, "readParcel");
  define<collect>(exports, "collect");
  define<shareOf>(exports, "shareOf");
}

}  // namespace blockfm::addon
