// All that differs between the versions of SUNDIALS, for the examples and the benchmarks.
#pragma once

#include <arkode/arkode_arkstep.h>
#include <decstep/decstep.h>
#include <sundials/sundials_context.h>

// The name of an ARKStep function, most of which 7.1 moved to the prefix ARKode.
#if DECSTEP_SUNDIALS_AT_LEAST(7, 1)
#define DECSTEP_ARKSTEP(name) ARKode##name
#else
#define DECSTEP_ARKSTEP(name) ARKStep##name
#endif

namespace decstep::problems {

inline int create_context(SUNContext* context) {
#if DECSTEP_SUNDIALS_AT_LEAST(7, 0)
  return SUNContext_Create(SUN_COMM_NULL, context);
#else
  return SUNContext_Create(nullptr, context);
#endif
}

inline int arkstep_evaluations(void* memory, long* explicit_evaluations, long* implicit_evaluations) {
#if DECSTEP_SUNDIALS_AT_LEAST(7, 2)
  const int flag = ARKodeGetNumRhsEvals(memory, 0, explicit_evaluations);
  return flag < 0 ? flag : ARKodeGetNumRhsEvals(memory, 1, implicit_evaluations);
#else
  return ARKStepGetNumRhsEvals(memory, explicit_evaluations, implicit_evaluations);
#endif
}

}  // namespace decstep::problems
