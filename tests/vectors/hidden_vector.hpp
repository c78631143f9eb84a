// An N_Vector that behaves as one on a device does: the host may not read its
// data, and what crosses is counted.
#pragma once

#include <sundials/sundials_nvector.h>

#include <atomic>

namespace decstep::test {

struct Traffic {
  std::atomic<long> operations = 0;  // Kernels that return nothing to the host.
  std::atomic<long> norms = 0;       // Reductions, each of which makes the host wait: norms …
  std::atomic<long> products = 0;    // … dot products, which Krylov solvers need …
  std::atomic<long> tests = 0;       // … and minima and tests of sign.
  std::atomic<long> downloads = 0;
  std::atomic<long> uploads = 0;
  std::atomic<long> clones = 0;
  bool broken_link = false;  // Makes copies fail.

  [[nodiscard]] long reductions() const { return norms + products + tests; }
};

// It and its clones count in `traffic`. N_VGetArrayPointer on any of them aborts the program.
N_Vector new_hidden_vector(sunindextype length, bool fused, Traffic& traffic, SUNContext context);

}  // namespace decstep::test
