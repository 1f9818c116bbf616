// memory-probe MEBIBYTES huge|small: what a random cache line costs in a working set of that size,
// both when each address depends on the last line and when it is known early enough to prefetch.
#include <sys/mman.h>

#include <array>
#include <memory>
#include <random>
#include <span>
#include <system_error>

#include "common.hpp"

namespace {

constexpr size_t kHugePage = 2 << 20;
constexpr size_t kDependentReads = 2'000'000;
constexpr size_t kPrefetchedReads = 20'000'000;
constexpr size_t kInFlight = 64;

struct alignas(64) Line {
  uint64_t next;
};

class WorkingSet {
 public:
  WorkingSet(size_t bytes, bool hugePages)
      : mappedBytes_(bytes + kHugePage),
        mapping_(mmap(nullptr, mappedBytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    if (mapping_ == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "mmap");
    // Only advice: hugePageBytes() tells what was granted.
    madvise(mapping_, mappedBytes_, hugePages ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    void* start = mapping_;
    size_t room = mappedBytes_;
    lines_ = {static_cast<Line*>(std::align(kHugePage, bytes, start, room)), bytes / sizeof(Line)};
  }
  WorkingSet(const WorkingSet&) = delete;
  WorkingSet& operator=(const WorkingSet&) = delete;
  ~WorkingSet() { munmap(mapping_, mappedBytes_); }

  std::span<Line> lines() const { return lines_; }

 private:
  size_t mappedBytes_;
  void* mapping_;
  std::span<Line> lines_;
};

// Sattolo's shuffle leaves a single cycle, so a walk cannot settle in a small part of the set.
void linkInRandomCycle(std::span<Line> lines) {
  std::mt19937_64 random(1);
  for (size_t i = 0; i < lines.size(); ++i) lines[i].next = i;
  for (size_t i = lines.size() - 1; i > 0; --i) std::swap(lines[i], lines[random() % i]);
}

void keep(uint64_t value) { asm volatile("" : : "r"(value) : "memory"); }

double dependentNanoseconds(std::span<const Line> lines) {
  const double seconds = bench::secondsFor([&] {
    uint64_t at = 0;
    for (size_t i = 0; i < kDependentReads; ++i) at = lines[at].next;
    keep(at);
  });
  return seconds * 1e9 / kDependentReads;
}

// Many walks take turns, as the patterns of a batch do.
double prefetchedNanoseconds(std::span<const Line> lines) {
  std::array<uint64_t, kInFlight> walks;
  for (size_t i = 0; i < kInFlight; ++i) walks[i] = i * (lines.size() / kInFlight);
  const double seconds = bench::secondsFor([&] {
    for (size_t i = 0; i < kPrefetchedReads / kInFlight; ++i) {
      for (uint64_t& at : walks) {
        at = lines[at].next;
        __builtin_prefetch(&lines[at]);
      }
    }
    for (const uint64_t at : walks) keep(at);
  });
  return seconds * 1e9 / kPrefetchedReads;
}

void run(const bench::Arguments& arguments) {
  const size_t bytes = arguments.size() == 2 ? std::stoull(arguments[0]) << 20 : 0;
  if (bytes == 0) throw std::runtime_error("usage: memory-probe MEBIBYTES huge|small");
  const WorkingSet set(bytes, arguments[1] == "huge");
  linkInRandomCycle(set.lines());
  std::cout << "{\"prefetched\":" << prefetchedNanoseconds(set.lines())
            << ",\"dependent\":" << dependentNanoseconds(set.lines())
            << ",\"hugeShare\":" << static_cast<double>(bench::hugePageBytes()) / bytes << "}\n";
}

}  // namespace

int main(int argc, char** argv) { return bench::runMain(argc, argv, run); }
