// Builds a DECSTEP_INLINE kernel twice, and picks the copy that suits this processor.
#pragma once

#include "backend/simd.hpp"

namespace decstep {

template <auto kKernel>
struct Dispatch;

template <class Result, class... Arguments, Result (*kKernel)(Arguments...)>
struct Dispatch<kKernel> {
  static Result plain(Arguments... arguments) { return kKernel(arguments...); }
  DECSTEP_WIDE static Result wide(Arguments... arguments) { return kKernel(arguments...); }
};

template <auto kKernel>
decltype(kKernel) fastest() {
  return has_wide_simd() ? &Dispatch<kKernel>::wide : &Dispatch<kKernel>::plain;
}

}  // namespace decstep
