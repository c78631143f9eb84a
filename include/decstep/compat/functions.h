/* Part of arkode_compat.h: the functions that it calls in place of a plain twin. */
#ifndef DECSTEP_COMPAT_FUNCTIONS_H
#define DECSTEP_COMPAT_FUNCTIONS_H

#include <arkode/arkode_bandpre.h>
#include <decstep/decstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These apply the environment variables too. */
DECSTEP_EXPORT void* DeCStepCompatCreate(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0,
                                         SUNContext sunctx);
DECSTEP_EXPORT int DeCStepCompatSetDefaults(void* mem);
DECSTEP_EXPORT void DeCStepCompatFree(void** mem);

/* At a stop time that equals tout, this returns the flag that the installed version of ARKODE would. */
DECSTEP_EXPORT int DeCStepCompatEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret,
                                       int itask);

/* These take an order as a request for a Runge-Kutta table of that order. */
DECSTEP_EXPORT int DeCStepCompatSetOrder(void* mem, int order);
DECSTEP_EXPORT int DeCStepCompatSetOptions(void* mem, const char* arkid, const char* file_name, int argc,
                                           char* argv[]);

#define DECSTEP_ROUTE_TO(result, name, ours, theirs, parameters, arguments) \
  DECSTEP_EXPORT result DeCStepRoute##name parameters;
#include <decstep/compat/route_list.h>
#undef DECSTEP_ROUTE_TO

#ifdef __cplusplus
}
#endif

#endif
