#pragma once

#include <stdexcept>
#include <string>

namespace blockfm {

// A failure with one of the codes that the public API documents.
class Error : public std::runtime_error {
 public:
  Error(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}

  const char* code() const { return code_; }

 private:
  const char* code_;
};

// The caller's fault, of a kind that only native code can see. It reaches JavaScript as a RangeError.
class Misuse : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Checks what blockfm's own code is meant to guarantee, so that a slip there cannot corrupt memory.
// Like every std::logic_error, a failure reaches JavaScript as ERR_INTERNAL.
inline void require(bool condition, const char* expectation) {
  if (!condition) throw std::logic_error(expectation);
}

}  // namespace blockfm
