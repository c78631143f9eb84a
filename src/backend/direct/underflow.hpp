// Solutions and fill decay geometrically away from their source, and many processors take a hundred
// times longer over subnormal numbers.
#pragma once

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace decstep {

// While one lives, results that underflow on this thread become zero. The arithmetic that it covers must sit
// behind a call, or the compiler may move it out.
class FlushUnderflow {
 public:
  FlushUnderflow(const FlushUnderflow&) = delete;
  FlushUnderflow& operator=(const FlushUnderflow&) = delete;

#if defined(__x86_64__)
  FlushUnderflow() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  ~FlushUnderflow() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#else
  FlushUnderflow() {}  // Not defaulted, or each guard would be an unused variable.
#endif
};

}  // namespace decstep
