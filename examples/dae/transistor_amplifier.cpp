// The transistor amplifier of the Bari test set, whose mass matrix is singular without a row of zeros. It
// uses band matrices and difference quotients, and prints the output voltage.
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>

#include <cstdio>

#include "problems/sundials_version.hpp"
#include "test_set/daes.hpp"

namespace {

using decstep::test_set::Amplifier;

constexpr sunindextype kNodes = 8;

int currents(double t, N_Vector voltages, N_Vector f, void* /*user_data*/) {
  return Amplifier::rhs(t, N_VGetArrayPointer(voltages), N_VGetArrayPointer(f));
}

int capacitances(double /*t*/, SUNMatrix matrix, void* /*user_data*/, N_Vector /*work1*/, N_Vector /*work2*/,
                 N_Vector /*work3*/) {
  const auto entries = Amplifier::capacitances();
  const decstep::problems::BandView mass(matrix);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    for (std::size_t k = 0; k < entries.size(); ++k) {
      if (entries[i][k] != 0) mass(i, k) = entries[i][k];
    }
  }
  return 0;
}

}  // namespace

int main() {
  constexpr double kTolerance = 1e-6;
  constexpr int kOutputs = 25;
  const decstep::test_set::Case problem = decstep::test_set::transistor_amplifier();
  SUNContext context = nullptr;
  if (decstep::problems::create_context(&context) != 0) return 1;
  N_Vector voltages = N_VNew_Serial(kNodes, context);
  double* u = N_VGetArrayPointer(voltages);
  std::copy(problem.initial.begin(), problem.initial.end(), u);
  SUNMatrix matrix = SUNBandMatrix(kNodes, 1, 2, context);
  SUNMatrix mass = SUNBandMatrix(kNodes, 1, 1, context);
  SUNLinearSolver solver = SUNLinSol_Band(voltages, matrix, context);

  void* mem = DeCStepCreate(nullptr, currents, 0, voltages, context);
  bool failed = DeCStepSStolerances(mem, kTolerance, kTolerance) != 0 ||
                DeCStepSetLinearSolver(mem, solver, matrix) != 0 ||
                DeCStepSetMassLinearSolver(mem, nullptr, mass, SUNFALSE) != 0 ||
                DeCStepSetMassFn(mem, capacitances) != 0;
  for (int k = 1; k <= kOutputs && !failed; ++k) {
    double t = 0;
    failed = DeCStepEvolve(mem, problem.reference.back().t * k / kOutputs, voltages, &t, ARK_NORMAL) < 0;
    std::printf("t = %.3f s  output = %9.6f V\n", t, u[kNodes - 1]);
  }
  const double error = problem.error_ratio({{u, u + kNodes}}, kTolerance);
  std::printf("The error against the published solution is %.2g times the tolerance.\n", error);

  DeCStepFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(mass);
  SUNMatDestroy(matrix);
  N_VDestroy(voltages);
  SUNContext_Free(&context);
  return failed || !(error < 20) ? 1 : 0;
}
