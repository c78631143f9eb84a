// Solvers and vectors of the kinds that users write themselves.
#pragma once

#include "support/integration.hpp"

namespace decstep::test {

// Runs after each operation of a custom object, with its name, and returns its flag.
// `result` is null, or the vector that the operation has filled.
using Spy = std::function<int(const char* operation, N_Vector result)>;

// Gaussian elimination on a dense matrix, which it overwrites.
SUNLinearSolver new_direct_solver(Integration& run, Spy spy = nullptr);
// Forms its own matrix from ode.jacobian and DeCStepGetNonlinearSystemData.
SUNLinearSolver new_embedded_solver(Integration& run);
// Newton's method on a residual that it builds from DeCStepGetNonlinearSystemData, with ode.jacobian.
SUNNonlinearSolver new_own_newton(Integration& run, Spy spy = nullptr);

// Jacobi's preconditioner, and the product, from ode.jacobian.
int precondition(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma, double delta,
                 int side, void* user_data);
int jacobian_times(N_Vector v, N_Vector product, double t, N_Vector y, N_Vector f, void* user_data,
                   N_Vector work);
// I − γ J from ode.jacobian.
int form_system(double t, N_Vector y, N_Vector f, SUNMatrix matrix, SUNMatrix mass, sunbooleantype reuse,
                sunbooleantype* evaluated, double gamma, void* user_data, N_Vector, N_Vector, N_Vector);

// Overrides clone, destroy, linearsum and wrmsnorm in a serial vector and its clones, and counts the clones.
// One may live on each thread.
class WatchedVectors {
 public:
  explicit WatchedVectors(Spy spy = nullptr);
  WatchedVectors(const WatchedVectors&) = delete;
  WatchedVectors& operator=(const WatchedVectors&) = delete;
  ~WatchedVectors();

  // Gives `run` a new integrator on such vectors, with the fixture's usual options.
  static void adopt(Integration& run, const char* scheme, Solver solver);

  Spy spy;
  int alive = 0;
};

}  // namespace decstep::test
