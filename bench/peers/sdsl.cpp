// sdsl-lite's FM-indexes, as peers.
//
//   sdsl KIND build TEXT INDEX SCRATCH_FOLDER    prints the cost and the size as JSON
//   sdsl KIND serve INDEX                        prints what it holds in huge pages, then answers
//                                                requests on stdin until it ends
//
// A request is a line "VERB ITEMS LENGTH" and then its items: patterns of LENGTH bytes for count and
// locate, 64-bit offsets of ranges of LENGTH bytes for extract. The reply is a line of JSON with the
// time of the queries alone and one number for each item, by which the caller checks the answer.
#include <algorithm>
#include <array>
#include <numeric>
#include <sdsl/suffix_arrays.hpp>

#include "common.hpp"

namespace {

// No query here calls select, so the select supports are the ones that take no space.
using PlainTree = sdsl::wt_huff<sdsl::bit_vector, sdsl::rank_support_v<>, sdsl::select_support_scan<1>,
                                sdsl::select_support_scan<0>>;
using RrrTree = sdsl::wt_huff<sdsl::rrr_vector<63>>;

constexpr uint32_t kNegligibleSamples = 1 << 20;
using Ssa = sdsl::csa_wt<PlainTree, kNegligibleSamples, kNegligibleSamples>;
using SsaRrr = sdsl::csa_wt<RrrTree, kNegligibleSamples, kNegligibleSamples>;

// Sampled by text position, as blockfm is: sdsl's default, by row, walks twice as far at the same rate.
// `Marks` tells which rows are sampled. Sparse marks are sdsl's default and smaller; plain ones are faster.
template <class Marks>
using SampledSsa = sdsl::csa_wt<PlainTree, 32, 64, sdsl::text_order_sa_sampling<Marks>>;

// sdsl keeps NUL for its terminator, so the rarest other byte stands in for it. That changes no count
// of a pattern that has neither byte. Returns the stand-in, or 0 if the text needs none.
int copyWithoutNul(const std::string& from, const std::string& to) {
  auto text = bench::readFile(from);
  std::array<uint64_t, 256> frequency{};
  for (const uint8_t byte : text) ++frequency[byte];
  if (frequency[0] == 0) return 0;

  const auto standIn = std::min_element(frequency.begin() + 1, frequency.end()) - frequency.begin();
  std::ranges::replace(text, uint8_t{0}, static_cast<uint8_t>(standIn));
  std::ofstream file(to, std::ios::binary);
  if (!file.write(reinterpret_cast<const char*>(text.data()), std::ssize(text)).flush()) {
    throw std::runtime_error("cannot write " + to);
  }
  return static_cast<int>(standIn);
}

template <class Index>
void build(const std::string& textPath, const std::string& indexPath, const std::string& scratch) {
  const std::string copyPath = scratch + "/text";
  const int standIn = copyWithoutNul(textPath, copyPath);
  Index index;
  sdsl::cache_config config(true, scratch);
  const double seconds =
      bench::secondsFor([&] { sdsl::construct(index, standIn ? copyPath : textPath, config, 1); });
  if (!sdsl::store_to_file(index, indexPath)) throw std::runtime_error("cannot write " + indexPath);
  std::cout << "{\"seconds\":" << seconds << ",\"peakBytes\":" << bench::peakBytes()
            << ",\"indexBytes\":" << sdsl::size_in_bytes(index) << ",\"nulStandIn\":" << standIn << "}\n";
}

struct Reply {
  double seconds = 0;
  std::vector<uint64_t> values;
};

template <class Item>
std::vector<Item> readItems(size_t count) {
  std::vector<Item> items(count);
  if (!std::cin.read(reinterpret_cast<char*>(items.data()), count * sizeof(Item))) {
    throw std::runtime_error("the request is cut short");
  }
  return items;
}

// Gives each pattern's count.
template <class Index>
Reply count(const Index& index, size_t items, size_t length) {
  const auto patterns = readItems<uint8_t>(items * length);
  Reply reply{.values = std::vector<uint64_t>(items)};
  reply.seconds = bench::secondsFor([&] {
    for (size_t i = 0; i < items; ++i) {
      const uint8_t* pattern = &patterns[i * length];
      reply.values[i] = sdsl::count(index, pattern, pattern + length);
    }
  });
  return reply;
}

// Gives the sum of each pattern's offsets.
template <class Index>
Reply locate(const Index& index, size_t items, size_t length) {
  const auto patterns = readItems<uint8_t>(items * length);
  Reply reply;
  for (size_t i = 0; i < items; ++i) {
    const uint8_t* pattern = &patterns[i * length];
    sdsl::int_vector<64> hits;
    reply.seconds += bench::secondsFor([&] { hits = sdsl::locate(index, pattern, pattern + length); });
    reply.values.push_back(std::accumulate(hits.begin(), hits.end(), uint64_t{0}));
  }
  return reply;
}

// Gives the sum of each range's bytes.
template <class Index>
Reply extract(const Index& index, size_t items, size_t length) {
  std::vector<uint8_t> range(length);
  Reply reply;
  for (const uint64_t start : readItems<uint64_t>(items)) {
    reply.seconds +=
        bench::secondsFor([&] { sdsl::extract(index, start, start + length - 1, range.begin()); });
    reply.values.push_back(std::accumulate(range.begin(), range.end(), uint64_t{0}));
  }
  return reply;
}

template <class Index>
Reply answer(const Index& index, const std::string& verb, size_t items, size_t length) {
  if (verb == "count") return count(index, items, length);
  if (verb == "locate") return locate(index, items, length);
  if (verb == "extract") return extract(index, items, length);
  throw std::runtime_error("no request is named " + verb);
}

template <class Index>
void serve(const std::string& indexPath) {
  Index index;
  if (!sdsl::load_from_file(index, indexPath)) throw std::runtime_error("cannot read " + indexPath);
  std::cout << "{\"hugeBytes\":" << bench::hugePageBytes() << "}" << std::endl;
  std::string verb;
  for (size_t items = 0, length = 0; std::cin >> verb >> items >> length && std::cin.ignore();) {
    const Reply reply = answer(index, verb, items, length);
    std::cout << "{\"seconds\":" << reply.seconds << ",\"values\":[";
    for (size_t i = 0; i < items; ++i) std::cout << (i ? "," : "") << reply.values[i];
    std::cout << "]}" << std::endl;
  }
}

template <class Index>
void runWith(const bench::Arguments& arguments) {
  if (arguments.size() == 5 && arguments[1] == "build") {
    return build<Index>(arguments[2], arguments[3], arguments[4]);
  }
  if (arguments.size() == 3 && arguments[1] == "serve") return serve<Index>(arguments[2]);
  throw std::runtime_error("usage: sdsl KIND build TEXT INDEX SCRATCH_FOLDER | sdsl KIND serve INDEX");
}

void run(const bench::Arguments& arguments) {
  const std::string kind = arguments.empty() ? "" : arguments[0];
  if (kind == "ssa") return runWith<Ssa>(arguments);
  if (kind == "ssa-rrr") return runWith<SsaRrr>(arguments);
  if (kind == "ssa-sparse-marks") return runWith<SampledSsa<sdsl::sd_vector<>>>(arguments);
  if (kind == "ssa-plain-marks") return runWith<SampledSsa<sdsl::bit_vector>>(arguments);
  throw std::runtime_error("KIND must be ssa, ssa-rrr, ssa-sparse-marks or ssa-plain-marks");
}

}  // namespace

int main(int argc, char** argv) { return bench::runMain(argc, argv, run); }
