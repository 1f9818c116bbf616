// How many newlines lie before each stretch of the text. A stretch is as short as the section's share of the
// file allows: in ordinary text it runs from one anchor to the next, so a line's number costs no more
// decoding than the line. The totals ascend, and are in the Elias-Fano code. See docs/format.md.
#pragma once

#include "format/index_file.h"

namespace blockfm {

// Text positions begin up to end. It may span documents; a boundary is no newline.
struct LineStretch {
  uint64_t begin;
  uint64_t end;
  uint64_t newlinesBefore;  // from the start of the file's text
  uint64_t newlinesWithin;
};

class Lines {
 public:
  static constexpr unsigned kParcelShift = 20;
  static constexpr unsigned kFinestShift = 6;

  // `text` is a parcel's positions, with any byte but a newline for a boundary. Takes the shortest stretches,
  // from 2^finestShift on, that fit `mostBytes`, or else the longest.
  static Bytes pack(ByteView text, uint64_t newlinesBefore, unsigned finestShift, uint64_t mostBytes);

  explicit Lines(const IndexFile& file);

  // The section is optional. Without it, count from the start of the document.
  bool present() const { return parcels_.section().size() > 0; }

  // The stretch that holds a position. The end of the text is one too, and no stretch goes past it.
  LineStretch at(uint64_t position) const;

 private:
  struct View {
    const uint8_t* bytes;
    uint64_t positions;
  };

  uint64_t rows_;
  ParcelViews<View> parcels_;
};

}  // namespace blockfm
