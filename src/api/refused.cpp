// The entry points of decstep/runge_kutta.h for relaxation and adjoints, which are refused.
#include "api/guard.hpp"

using namespace decstep;

namespace {

constexpr const char* kNoRelaxation =
    "DeCStep has no relaxation, and the result would lack the property that it enforces; use ARKStep for "
    "this "
    "problem";

int refuse_relaxation(void* mem, const char* function) {
  return guard(mem, function, [](Integrator&) { require(false, kNoRelaxation); });
}

}  // namespace

#if DECSTEP_SUNDIALS_AT_LEAST(6, 6)
// Two null functions turn relaxation off.
int DeCStepSetRelaxFn(void* mem, ARKRelaxFn rfn, ARKRelaxJacFn rjac) {
  return guard(mem, __func__,
               [&](Integrator&) { require(rfn == nullptr && rjac == nullptr, kNoRelaxation); });
}

int DeCStepSetRelaxSolver(void* mem, ARKRelaxSolver /*solver*/) { return refuse_relaxation(mem, __func__); }
#endif

int DeCStepSetRelaxEtaFail(void* mem, sunrealtype /*eta_rf*/) { return refuse_relaxation(mem, __func__); }

int DeCStepSetRelaxLowerBound(void* mem, sunrealtype /*lower*/) { return refuse_relaxation(mem, __func__); }

int DeCStepSetRelaxUpperBound(void* mem, sunrealtype /*upper*/) { return refuse_relaxation(mem, __func__); }

int DeCStepSetRelaxMaxFails(void* mem, int /*max_fails*/) { return refuse_relaxation(mem, __func__); }

int DeCStepSetRelaxMaxIters(void* mem, int /*max_iters*/) { return refuse_relaxation(mem, __func__); }

int DeCStepSetRelaxResTol(void* mem, sunrealtype /*res_tol*/) { return refuse_relaxation(mem, __func__); }

int DeCStepSetRelaxTol(void* mem, sunrealtype /*rel_tol*/, sunrealtype /*abs_tol*/) {
  return refuse_relaxation(mem, __func__);
}

int DeCStepGetNumRelaxFnEvals(void* mem, long int* /*r_evals*/) { return refuse_relaxation(mem, __func__); }

int DeCStepGetNumRelaxJacEvals(void* mem, long int* /*J_evals*/) { return refuse_relaxation(mem, __func__); }

int DeCStepGetNumRelaxFails(void* mem, long int* /*relax_fails*/) { return refuse_relaxation(mem, __func__); }

int DeCStepGetNumRelaxBoundFails(void* mem, long int* /*fails*/) { return refuse_relaxation(mem, __func__); }

int DeCStepGetNumRelaxSolveFails(void* mem, long int* /*fails*/) { return refuse_relaxation(mem, __func__); }

int DeCStepGetNumRelaxSolveIters(void* mem, long int* /*iters*/) { return refuse_relaxation(mem, __func__); }

#if DECSTEP_SUNDIALS_AT_LEAST(7, 3)
namespace {

constexpr const char* kNoAdjoints = "DeCStep has no adjoints; use ARKStep for this problem";

}  // namespace

int DeCStepCreateAdjointStepper(void* mem, SUNAdjRhsFn /*adj_fe*/, SUNAdjRhsFn /*adj_fi*/, sunrealtype /*tf*/,
                                N_Vector /*sf*/, SUNContext /*sunctx*/,
                                SUNAdjointStepper* /*adj_stepper_ptr*/) {
  return guard(mem, __func__, [](Integrator&) { require(false, kNoAdjoints); });
}

// A null scheme turns checkpoints off.
int DeCStepSetAdjointCheckpointScheme(void* mem, SUNAdjointCheckpointScheme checkpoint_scheme) {
  return guard(mem, __func__, [&](Integrator&) { require(checkpoint_scheme == nullptr, kNoAdjoints); });
}

int DeCStepSetAdjointCheckpointIndex(void* mem, suncountertype /*step_index*/) {
  return guard(mem, __func__, [](Integrator&) { require(false, kNoAdjoints); });
}
#endif
