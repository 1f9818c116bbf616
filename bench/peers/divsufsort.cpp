// divsufsort TEXT: sorts the suffixes with libdivsufsort and prints the cost as JSON.
#include <divsufsort.h>
#include <divsufsort64.h>

#include <limits>
#include <memory>

#include "common.hpp"

namespace {

// The same digest as suffixArrayDigest in support/tasks.ts.
template <class Index>
uint32_t digest(const Index* suffixes, size_t length) {
  uint32_t hash = 0;
  for (size_t i = 0; i < length; ++i) hash = hash * 31 + static_cast<uint32_t>(suffixes[i]);
  return hash;
}

template <class Index>
void report(const std::vector<uint8_t>& text, saint_t (*sort)(const sauchar_t*, Index*, Index)) {
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a vector would touch its pages before the clock starts.
  const auto suffixes = std::make_unique_for_overwrite<Index[]>(text.size());
  const double seconds = bench::secondsFor([&] {
    if (sort(text.data(), suffixes.get(), static_cast<Index>(text.size())) != 0) {
      throw std::runtime_error("the sort failed");
    }
  });
  std::cout << "{\"seconds\":" << seconds << ",\"peakBytes\":" << bench::peakBytes()
            << ",\"hugeBytes\":" << bench::hugePageBytes()
            << ",\"digest\":" << digest(suffixes.get(), text.size()) << "}\n";
}

void run(const bench::Arguments& arguments) {
  if (arguments.size() != 1) throw std::runtime_error("usage: divsufsort TEXT");
  const auto text = bench::readFile(arguments[0]);
  if (text.size() <= std::numeric_limits<saidx_t>::max()) {
    report(text, divsufsort);
  } else {
    report(text, divsufsort64);
  }
}

}  // namespace

int main(int argc, char** argv) { return bench::runMain(argc, argv, run); }
