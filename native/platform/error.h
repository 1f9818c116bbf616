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

// Checks what the TypeScript layer is meant to guarantee, so that a slip there cannot corrupt memory.
inline void require(bool condition, const char* expectation) {
  if (!condition) throw std::invalid_argument(expectation);
}

}  // namespace blockfm
