// Tells whether our own kernels may work on a vector's data in place of its operations.
#pragma once

#include <sundials/sundials_nvector.h>

#include <cstddef>
#include <optional>

namespace decstep {

struct HostLayout {
  std::size_t local_length = 0;
  int threads = 1;
  bool serial = false;       // SUNDIALS' serial vector.
  bool distributed = false;  // Sums need a reduction over the ranks.
};

// Set for SUNDIALS' serial, OpenMP and MPI vectors, unless the user has overridden an operation.
std::optional<HostLayout> host_layout(N_Vector vector);

// True if the data may live on a device, so that N_VGetArrayPointer gives a stale copy of it or none.
bool is_on_device(N_Vector vector);

}  // namespace decstep
