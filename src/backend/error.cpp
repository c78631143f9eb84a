#include "backend/error.hpp"

#include <cstdarg>
#include <cstdio>

namespace decstep {

Error::Error(int flag, const char* format, ...) : flag_(flag) {
  va_list arguments;
  va_start(arguments, format);
  // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): the analyser misses va_start in C++.
  std::vsnprintf(message_.data(), message_.size(), format, arguments);
  va_end(arguments);
}

}  // namespace decstep
