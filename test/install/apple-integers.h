// On macOS uint64_t is not size_t, so a call such as std::min(a, b) can compile everywhere but there.
// This takes the place of glibc's two headers for the fixed-width types.
#pragma once

#define _BITS_STDINT_INTN_H 1
#define _BITS_STDINT_UINTN_H 1

using int8_t = signed char;
using int16_t = short;
using int32_t = int;
using int64_t = long long;
using uint8_t = unsigned char;
using uint16_t = unsigned short;
using uint32_t = unsigned int;
using uint64_t = unsigned long long;
