#include "backend/host_layout.hpp"

#include <dlfcn.h>
#include <nvector/nvector_serial.h>
#ifdef SUNDIALS_NVECTOR_OPENMP
#include <nvector/nvector_openmp.h>
#endif

#include <algorithm>
#include <array>
#include <cstdio>

namespace decstep {
namespace {

// Looking a name up spares the library a link to the OpenMP and MPI vectors. In a static program it finds
// nothing, and those vectors go through their operations.
void* symbol(const char* name, const char* kind) {
  std::array<char, 64> full{};
  std::snprintf(full.data(), full.size(), "%s_%s", name, kind);
  return dlsym(RTLD_DEFAULT, full.data());
}

// `kind` is null for the serial vector. Covers every operation that our kernels and storage stand in for.
bool has_stock_operations(N_Vector vector, const char* kind) {
  const auto stock = [kind](auto* given, const char* name, auto* serial) {
    return kind == nullptr ? given == serial : reinterpret_cast<void*>(given) == symbol(name, kind);
  };
  const auto& ops = *vector->ops;
#define DECSTEP_STOCK(member, name) stock(ops.member, #name, name##_Serial)
  return DECSTEP_STOCK(nvclone, N_VClone) && DECSTEP_STOCK(nvcloneempty, N_VCloneEmpty) &&
         DECSTEP_STOCK(nvdestroy, N_VDestroy) && DECSTEP_STOCK(nvgetarraypointer, N_VGetArrayPointer) &&
         DECSTEP_STOCK(nvsetarraypointer, N_VSetArrayPointer) && DECSTEP_STOCK(nvlinearsum, N_VLinearSum) &&
         DECSTEP_STOCK(nvconst, N_VConst) && DECSTEP_STOCK(nvscale, N_VScale) &&
         DECSTEP_STOCK(nvabs, N_VAbs) && DECSTEP_STOCK(nvinv, N_VInv) &&
         DECSTEP_STOCK(nvaddconst, N_VAddConst) && DECSTEP_STOCK(nvwrmsnorm, N_VWrmsNorm) &&
         DECSTEP_STOCK(nvgetlength, N_VGetLength) &&
         (ops.nvlinearcombination == nullptr || DECSTEP_STOCK(nvlinearcombination, N_VLinearCombination)) &&
         (ops.nvwrmsnormvectorarray == nullptr ||
          DECSTEP_STOCK(nvwrmsnormvectorarray, N_VWrmsNormVectorArray));
#undef DECSTEP_STOCK
}

}  // namespace

bool is_on_device(N_Vector vector) { return vector->ops->nvgetdevicearraypointer != nullptr; }

std::optional<HostLayout> host_layout(N_Vector vector) {
  if (vector->ops->nvgetvectorid == nullptr) return std::nullopt;
  const N_Vector_ID id = N_VGetVectorID(vector);
  HostLayout layout;
  if (id == SUNDIALS_NVEC_SERIAL && has_stock_operations(vector, nullptr)) {
    layout.local_length = NV_LENGTH_S(vector);
    layout.serial = true;
    return layout;
  }
#ifdef SUNDIALS_NVECTOR_OPENMP
  if (id == SUNDIALS_NVEC_OPENMP && has_stock_operations(vector, "OpenMP")) {
    layout.local_length = NV_LENGTH_OMP(vector);
    layout.threads = std::max(1, NV_NUM_THREADS_OMP(vector));
    return layout;
  }
#endif
  if (id == SUNDIALS_NVEC_PARALLEL && has_stock_operations(vector, "Parallel") &&
      vector->ops->nvdotprodmultiallreduce != nullptr) {
    const auto length = reinterpret_cast<sunindextype (*)(N_Vector)>(symbol("N_VGetLocalLength", "Parallel"));
    if (length == nullptr) return std::nullopt;
    layout.local_length = length(vector);
    layout.distributed = true;
    return layout;
  }
  return std::nullopt;
}

}  // namespace decstep
