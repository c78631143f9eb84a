// The two ways to fail: a Setback asks for a retry and is returned, an Error gives up and is thrown.
#pragma once

#include <array>
#include <cstring>
#include <exception>

namespace decstep {

// Holds its message in place, so that it can report a failed allocation.
class Error : public std::exception {
 public:
  __attribute__((format(printf, 3, 4))) Error(int flag, const char* format, ...);
  [[nodiscard]] int flag() const { return flag_; }
  [[nodiscard]] const char* what() const noexcept override { return message_.data(); }

 private:
  int flag_;
  std::array<char, 512> message_{};
};

// Inside a catch block: the exception, whatever its type, as an Error.
Error current_error() noexcept;

// True when something went wrong that a shorter step or a fresh Jacobian may cure.
struct [[nodiscard]] Setback {
  int flag = 0;                 // What the caller gets if nothing cures it.
  const char* cause = nullptr;  // A string literal.
  explicit operator bool() const { return cause != nullptr; }
  // By its text, since one literal may have several addresses.
  [[nodiscard]] bool is(const Setback& other) const {
    return cause != nullptr && std::strcmp(cause, other.cause) == 0;
  }
};

template <std::size_t Size>
Setback first_of(const std::array<Setback, Size>& setbacks) {
  for (const Setback& setback : setbacks) {
    if (setback) return setback;
  }
  return {};
}

}  // namespace decstep
