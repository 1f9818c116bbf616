// The kernel for an index that is mostly on disk. It is the portable one, but where that asks the memory for
// a cache line, this asks the system for a page. So a batch has hundreds of reads in flight.
#include "platform/file.h"
#include "search/kernel/compile_kernel.h"
#include "search/kernel/lanes_portable.h"

namespace blockfm {
namespace {

struct Paging : ScalarIsa {
  using Lanes = PortableLanes;
  static constexpr size_t kWalksAhead = 127;
  static constexpr bool kFetchesPages = true;

  static void fetch(const void* address) { requestPages(address, 1); }
};

}  // namespace

Kernel pagingKernel() { return {"paging", openBwtFor<Paging>}; }

}  // namespace blockfm
