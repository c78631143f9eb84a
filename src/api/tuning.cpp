// The entry points of decstep/runge_kutta.h for ARKStep's tuning constants. Each checks its arguments as
// ARKODE does, and says once what is done instead.
#include "api/guard.hpp"

using namespace decstep;

namespace {

constexpr const char* kOwnController = "DeCStep's own controller chooses the steps";
constexpr const char* kOwnInterpolant = "output comes from the polynomial through the nodes of a step";
constexpr const char* kOwnConvergence = "convergence is judged from the measured rate of the iteration";
constexpr const char* kOwnSetups = "Jacobians and set-ups are kept for as long as they serve";
constexpr const char* kOwnEvaluations = "each scheme decides where fi is evaluated";
constexpr int kMaxInterpolantDegree = 5;

// `fault` is the message for bad arguments, or null.
int decline(void* mem, const char* function, const char* instead, const char* fault = nullptr) {
  return guard(mem, function, [&](Integrator& it) {
    require(fault == nullptr, fault);
    if (it.reporter.is_news(function)) it.reporter.warn("this option has no effect: %s", instead);
  });
}

const char* fault_if(bool condition, const char* message) { return condition ? message : nullptr; }

int decline_degree(void* mem, const char* function, int degree) {
  return decline(mem, function, kOwnInterpolant,
                 fault_if(degree > kMaxInterpolantDegree, "the degree must be at most 5"));
}

}  // namespace

int DeCStepSetInterpolantType(void* mem, int itype) {
  constexpr int kNone = -1;  // ARK_INTERP_NONE, which SUNDIALS 6 lacks.
  const bool known = itype == ARK_INTERP_HERMITE || itype == ARK_INTERP_LAGRANGE || itype == kNone;
  return decline(mem, __func__, kOwnInterpolant, fault_if(!known, "itype is not one of ARK_INTERP_*"));
}

int DeCStepSetInterpolantDegree(void* mem, int degree) { return decline_degree(mem, __func__, degree); }

int DeCStepSetDenseOrder(void* mem, int dord) { return decline_degree(mem, __func__, dord); }

int DeCStepSetPredictorMethod(void* mem, int /*method*/) {
  return decline(mem, __func__, "each scheme makes its own first guess at the nodes");
}

int DeCStepSetOptimalParams(void* mem) { return decline(mem, __func__, kOwnController); }

#if DECSTEP_SUNDIALS_AT_LEAST(6, 7)
int DeCStepSetAdaptController(void* mem, SUNAdaptController /*C*/) {
  return decline(mem, __func__, kOwnController);
}
#endif

int DeCStepSetAdaptControllerByName(void* mem, const char* cname) {
  return decline(mem, __func__, kOwnController, fault_if(cname == nullptr, "the name is NULL"));
}

int DeCStepSetAdaptivityMethod(void* mem, int imethod, int /*idefault*/, int /*pq*/,
                               sunrealtype* /*adapt_params*/) {
  const bool known = imethod >= ARK_ADAPT_PID && imethod <= ARK_ADAPT_IMEX_GUS;
  return decline(mem, __func__, kOwnController, fault_if(!known, "imethod must be 0 to 5"));
}

int DeCStepSetAdaptivityFn(void* mem, ARKAdaptFn /*hfun*/, void* /*h_data*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetAdaptivityAdjustment(void* mem, int /*adjust*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetSafetyFactor(void* mem, sunrealtype safety) {
  return decline(mem, __func__, kOwnController, fault_if(safety > 1, "the safety factor must be at most 1"));
}

int DeCStepSetErrorBias(void* mem, sunrealtype /*bias*/) { return decline(mem, __func__, kOwnController); }

int DeCStepSetMaxGrowth(void* mem, sunrealtype /*mx_growth*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetMinReduction(void* mem, sunrealtype /*eta_min*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetFixedStepBounds(void* mem, sunrealtype /*lb*/, sunrealtype /*ub*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetMaxFirstGrowth(void* mem, sunrealtype /*etamx1*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetMaxEFailGrowth(void* mem, sunrealtype /*etamxf*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetSmallNumEFails(void* mem, int /*small_nef*/) { return decline(mem, __func__, kOwnController); }

int DeCStepSetMaxCFailGrowth(void* mem, sunrealtype /*etacf*/) {
  return decline(mem, __func__, kOwnController);
}

int DeCStepSetNonlinCRDown(void* mem, sunrealtype /*crdown*/) {
  return decline(mem, __func__, kOwnConvergence);
}

int DeCStepSetNonlinRDiv(void* mem, sunrealtype /*rdiv*/) { return decline(mem, __func__, kOwnConvergence); }

int DeCStepSetDeltaGammaMax(void* mem, sunrealtype /*dgmax*/) { return decline(mem, __func__, kOwnSetups); }

int DeCStepSetLSetupFrequency(void* mem, int /*msbp*/) { return decline(mem, __func__, kOwnSetups); }

int DeCStepSetJacEvalFrequency(void* mem, long int /*msbj*/) { return decline(mem, __func__, kOwnSetups); }

int DeCStepSetLinearSolutionScaling(void* mem, sunbooleantype /*onoff*/) {
  return decline(mem, __func__, "the iteration itself allows for a set-up with another gamma");
}

int DeCStepSetDeduceImplicitRhs(void* mem, sunbooleantype /*deduce*/) {
  return decline(mem, __func__, kOwnEvaluations);
}

int DeCStepSetAutonomous(void* mem, sunbooleantype /*autonomous*/) {
  return decline(mem, __func__, kOwnEvaluations);
}

int DeCStepSetUseCompensatedSums(void* mem, sunbooleantype /*onoff*/) {
  return decline(mem, __func__, "the time is always summed with compensation, and the state never is");
}

int DeCStepSetDiagnostics(void* mem, FILE* /*diagfp*/) {
  return decline(mem, __func__, "nothing is written; DeCStepPrintAllStats reports the work done");
}
