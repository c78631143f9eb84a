#include "backend/staging.hpp"

#include "api/guard.hpp"

using namespace decstep;

SUNLinearSolver DeCStepStagedSolver(N_Vector y, SUNLinearSolver host_solver, SUNContext sunctx) {
  try {
    return make_staging_adaptor(y, host_solver, sunctx).release();
  } catch (...) {
    Reporter reporter(sunctx);
    report_exception(reporter, __func__, Flags::arkode);
    return nullptr;
  }
}
