#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "platform/pages.h"
#include "platform/team.h"

namespace blockfm {

// Fills `out` with make(0), make(1) and so on, in the order of `less`. Splitters from a sample cut the
// items into parts, which the threads sort apart.
template <class Item, class Make, class Less>
void sampleSort(std::span<Item> out, Make make, Less less, Team& team, ProgressMeter meter) {
  constexpr int64_t kSamplesPerPart = 16;
  const int64_t count = std::ssize(out);
  const int64_t parts =
      std::clamp<int64_t>(8 * count / team.grain(), 1, std::min<int64_t>(256, 16 * team.size()));
  if (count == 0) return;

  std::vector<Item> splitters(kSamplesPerPart * parts);
  for (int64_t i = 0; i < std::ssize(splitters); ++i) splitters[i] = make(i * count / std::ssize(splitters));
  std::sort(splitters.begin(), splitters.end(), less);
  for (int64_t part = 1; part < parts; ++part) splitters[part - 1] = splitters[part * kSamplesPerPart];
  splitters.resize(parts - 1);

  const int64_t step = team.grain();
  const int64_t tiles = (count + step - 1) / step;
  const PageArray<uint8_t> partOf(count);
  std::vector<int32_t> places(tiles * parts);
  team.run(count, step, meter.part(0.2), [&](const Tile& tile) {
    for (int64_t i = tile.begin; i < tile.end; ++i) {
      const auto part =
          std::upper_bound(splitters.begin(), splitters.end(), make(i), less) - splitters.begin();
      partOf[i] = static_cast<uint8_t>(part);
      ++places[tile.index * parts + part];
    }
  });

  std::vector<int32_t> edges(parts + 1);
  for (int64_t part = 0; part < parts; ++part) {
    int32_t sum = edges[part];
    for (int64_t tile = 0; tile < tiles; ++tile) {
      const int32_t size = std::exchange(places[tile * parts + part], sum);
      sum += size;
    }
    edges[part + 1] = sum;
  }
  team.run(count, step, meter.part(0.1), [&](const Tile& tile) {
    for (int64_t i = tile.begin; i < tile.end; ++i) out[places[tile.index * parts + partOf[i]]++] = make(i);
  });
  team.run(parts, 1, meter.part(0.7), [&](const Tile& part) {
    std::sort(out.begin() + edges[part.begin], out.begin() + edges[part.end],
              [&](const Item& a, const Item& b) {
                meter.check();
                return less(a, b);
              });
  });
}

}  // namespace blockfm
