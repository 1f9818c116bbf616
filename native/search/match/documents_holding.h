// The documents that hold all, any and none of some queries.
//
// The index counts each query without locating it. The rarest gives the first candidates. Each further one
// either has all its hits located, or the candidates are decoded and scanned for every query at once,
// whichever takes less work. So a common query costs no more than the text of the documents that are left.
#pragma once

#include "search/match/query.h"

namespace blockfm {

struct Condition {
  enum class Role : uint8_t { kAll, kAny, kNone };

  Role role;
  std::shared_ptr<const Query> query;
};

struct DocumentQuestion {
  std::vector<Condition> conditions;
  uint64_t within;     // a window in which one hit of each of kAll must start, or 0
  uint64_t mostWork;   // for counting one query
  uint64_t mostTotal;  // for locating and decoding, in each file
};

struct DocumentHits {
  uint64_t document;
  uint64_t count;  // of kAll and kAny
};

struct DocumentPage {
  uint64_t total = 0;
  std::vector<DocumentHits> documents;
};

DocumentPage findDocuments(const Collection& collection, const DocumentQuestion& question, Page page,
                           Control& control, size_t threads);

}  // namespace blockfm
