#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace blockfm {

using ByteCounts = std::array<uint64_t, 256>;

// Fewer than 2^32 bytes. The tables take turns, or a run of one byte would wait on its own counter.
inline void addByteCounts(std::span<const uint8_t> bytes, ByteCounts& counts) {
  constexpr size_t kTables = 8;
  std::array<std::array<uint32_t, 256>, kTables> tables{};
  for (; bytes.size() >= kTables; bytes = bytes.subspan(kTables)) {
    for (size_t table = 0; table < kTables; ++table) ++tables[table][bytes[table]];
  }
  for (const uint8_t byte : bytes) ++counts[byte];
  for (const auto& table : tables) {
    for (size_t byte = 0; byte < counts.size(); ++byte) counts[byte] += table[byte];
  }
}

}  // namespace blockfm
