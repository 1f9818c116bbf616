#pragma once

#include <cstdint>
#include <span>

namespace blockfm {

// CRC-32C (Castagnoli), by the processor's own instruction where there is one.
uint32_t crc32c(std::span<const uint8_t> bytes);

}  // namespace blockfm
