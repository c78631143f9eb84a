// The one problem that every kind of vector, and Fortran, must agree on: Allen–Cahn on a line,
//   uᵢ′ = uᵢ + [100 (uᵢ₋₁ − 2uᵢ + uᵢ₊₁) − uᵢ³],   uᵢ(0) = 0.5 sin(0.3 i) + 0.3 cos(0.07 i),
// with the bracket implicit, i counted from 0, and zeros beyond both ends.
#pragma once

#include <decstep/decstep.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

namespace decstep::test {

class Front {
 public:
  enum class Solver { none, gmres, preconditioned, dense, band, klu };

  static constexpr double kDiffusion = 100;
  static constexpr double kEnd = 1;
  static constexpr double kTolerance = 1e-8;  // Relative and absolute.
  // Two runs may take different steps, but each is this close to the truth.
  static constexpr double kAgreement = 5 * kTolerance;
  // Enough for the library to split an OpenMP vector between two threads, and no multiple of a SIMD width.
  static constexpr sunindextype kPoints = 4099;

  Front();
  Front(const Front&) = delete;
  Front& operator=(const Front&) = delete;
  ~Front();

  // Adopts `state`, made in `context`, of which this process holds `count` points from `first` on.
  void adopt(N_Vector state, sunindextype count, sunindextype first = 0);
  void adopt_serial(sunindextype count);
  // Creates the integrator. A direct solver is staged if the vector is on a device.
  void start(const char* scheme, Solver solver);
  int attach(Solver solver);
  int evolve(double tout = kEnd) { return DeCStepEvolve(mem, tout, y, &t, ARK_NORMAL); }

  operator void*() const { return mem; }
  static Front& of(void* user_data) { return *static_cast<Front*>(user_data); }
  // Where a kernel would find the entries.
  static double* data(N_Vector vector);
  [[nodiscard]] std::vector<double> values() const { return {data(y), data(y) + points}; }
  [[nodiscard]] long count(int (*getter)(void*, long*)) const;

  // What these make or adopt lives as long as the run.
  N_Vector constant(double value);
  SUNMatrix new_matrix(Solver solver);
  SUNLinearSolver new_host_solver(Solver solver, SUNMatrix matrix);
  SUNLinearSolver new_solver(Solver solver, SUNMatrix matrix);
  SUNLinearSolver own(SUNLinearSolver solver);
  SUNNonlinearSolver own(SUNNonlinearSolver solver);

  static int fe(double t, N_Vector u, N_Vector f, void* user_data);
  static int fi(double t, N_Vector u, N_Vector f, void* user_data);
  static int precondition(double t, N_Vector u, N_Vector f, N_Vector r, N_Vector z, double gamma,
                          double delta, int side, void* user_data);
  // Fills a dense, band or CSR matrix.
  static void fill_tridiagonal(SUNMatrix matrix, double beside,
                               const std::function<double(sunindextype)>& diagonal);

  SUNContext context = nullptr;
  N_Vector y = nullptr;
  sunindextype points = 0;
  void* mem = nullptr;
  double t = 0;
  std::string error;  // The last message.
  // Gives the values just beyond this process's two ends, from those at its ends.
  std::function<std::array<double, 2>(double, double)> exchange;

 private:
  std::vector<std::function<void()>> releases_;
};

// The state at kEnd on kPoints points, by ARKStep on the serial vector at a far tighter tolerance.
std::vector<double> reference_front();
// The same by DeCStep, with the band solver.
std::vector<double> serial_front(const char* scheme = "radau");

// The difference between `part` and as many entries of `whole` from `first` on, as a root mean
// square: the norm that tolerances bound.
double gap(const std::vector<double>& part, const std::vector<double>& whole, std::size_t first = 0);

}  // namespace decstep::test
