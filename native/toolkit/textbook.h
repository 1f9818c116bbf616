// The toolkit's transforms, on a text as it is given: not reversed, and with no documents.
#pragma once

#include <span>

#include "store/bytes.h"

namespace blockfm {

void suffixArray(ByteView text, int32_t* sa);

// The last column of the sorted rotations of the text and a terminator, without the terminator.
// Returns the row in which that stood.
uint64_t burrowsWheeler(ByteView text, uint8_t* out);

// False if no text has this transform.
bool invertBurrowsWheeler(ByteView transform, uint64_t terminatorRow, uint8_t* out);

// Bits for each byte, given the `order` bytes that follow it, with the text read as a cycle.
double empiricalEntropy(ByteView text, uint64_t order);

}  // namespace blockfm
