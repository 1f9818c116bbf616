// The matching lines of a collection, in order and a batch at a time.
//
// Where the index can name a point in each match, only the lines around those are decoded, and the file's
// newline counts give their numbers. A file without those is decoded from the start of each document that has
// a point. A query that has too many points, or none to go by, scans every document.
#pragma once

#include "search/match/line_reader.h"

namespace blockfm {

struct LineBatch {
  struct Line {
    uint64_t document;
    uint64_t number;  // from 1
    uint64_t offset;  // in the document
    uint64_t textEnd;
    uint64_t matchEnd;
  };

  std::vector<Line> lines;
  Bytes text;
  std::vector<Extent> matches;
  bool isLast = false;
  uint64_t passed = 0;  // bytes of the indexed text that lie behind
  bool isScanning = false;
};

// One call at a time.
class LineCursor {
 public:
  LineCursor(std::shared_ptr<const Collection> collection, LineRequest request)
      : collection_(std::move(collection)), request_(std::move(request)) {}

  // From now on, passes over the documents whose byte is 0.
  void restrictTo(Bytes wanted) { wanted_ = std::move(wanted); }

  LineBatch next(Control& control, size_t threads);

 private:
  // How far the spots of one file have come.
  struct Place {
    uint64_t position = 0;
    size_t point = 0;  // the first at or after it
  };

  void enterFile(const Index& index, Control& control, QueryThreads& threads);
  std::optional<Spot> nextSpot(const Index& index, Place& place) const;
  Spot spotIn(uint64_t document, Extent whole, Place place) const;
  void append(const Index& index, const Spot& spot, const SpotLines& found, LineBatch& batch);

  std::shared_ptr<const Collection> collection_;
  LineRequest request_;
  Bytes wanted_;
  size_t part_ = 0;
  uint64_t passed_ = 0;
  uint64_t work_ = 0;
  uint64_t batchWork_ = 1 << 14;  // small at first, so that the first lines come soon

  bool isEntered_ = false;
  bool readsAll_ = false;    // of every document
  bool readsWhole_ = false;  // each document from its start
  std::vector<uint64_t> points_;
  Place place_;
  uint64_t newlines_ = 0;   // in the document, up to place_, if it is read whole
  uint64_t nextStart_ = 0;  // a line that starts before this was given already
};

}  // namespace blockfm
