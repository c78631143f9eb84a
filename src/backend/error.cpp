#include "backend/error.hpp"

#include <arkode/arkode.h>

#include <cstdarg>
#include <cstdio>
#include <new>

namespace decstep {

Error::Error(int flag, const char* format, ...) : flag_(flag) {
  va_list arguments;
  va_start(arguments, format);
  // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): the analyser misses va_start in C++.
  std::vsnprintf(message_.data(), message_.size(), format, arguments);
  va_end(arguments);
}

// Callbacks and solvers have their exceptions turned into Errors where they are called.
Error current_error() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {ARK_MEM_FAIL, "a memory allocation failed"};
  } catch (const std::exception& exception) {
    return {ARK_VECTOROP_ERR, "a vector or matrix operation threw an exception: %s", exception.what()};
  } catch (...) {
    return {ARK_VECTOROP_ERR, "a vector or matrix operation threw an exception"};
  }
}

}  // namespace decstep
