// An integrator around lambdas, on serial vectors, that owns its SUNDIALS objects and keeps its messages.
//
//   Integration run({nullptr, [](double, In y, Out f) { f[0] = -y[0]; }, {1.0}}, "sDeC");
//   DeCStepSetOrder(run, 3);
//   EXPECT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
//   EXPECT_NEAR(run.y(0), std::exp(-1), 1e-6);
#pragma once

#include <decstep/decstep.h>

#include <array>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

namespace decstep::test {

using Values = std::vector<double>;
using In = const double*;
using Out = double*;

inline constexpr std::array<const char*, 6> kSix{"sDeC", "sDeCu", "sDeCdu", "bDeC", "bDeCu", "bDeCdu"};
inline constexpr std::array<const char*, 7> kSeven{"radau", "sDeC",  "sDeCu", "sDeCdu",
                                                   "bDeC",  "bDeCu", "bDeCdu"};

// Fills an array from (t, y). The lambda returns a SUNDIALS flag, or nothing for success.
class Function {
 public:
  Function(std::nullptr_t = nullptr) {}
  template <class Lambda, class Result = std::invoke_result_t<Lambda&, double, In, Out>,
            class = std::enable_if_t<!std::is_same_v<Lambda, Function>>>
  Function(Lambda lambda)
      : call_([lambda](double t, In y, Out out) mutable {
          if constexpr (std::is_void_v<Result>) {
            lambda(t, y, out);
            return 0;
          } else {
            return lambda(t, y, out);
          }
        }) {}

  int operator()(double t, In y, Out out) const { return call_(t, y, out); }
  explicit operator bool() const { return static_cast<bool>(call_); }

 private:
  std::function<int(double, In, Out)> call_;
};

// M y′ = fe + fi. Matrices are filled by rows, n × n, and start as zeros. Sparse ones leave zeros out.
struct Ode {
  Function fe;
  Function fi;
  Values y0;
  double t0 = 0;
  Function jacobian = nullptr;
  Function mass = nullptr;  // Its y is null.
};

enum class Solver { none, dense, band, klu_csc, klu_csr, gmres, fgmres, bicgstab, tfqmr, pcg };

struct Message {
  int flag;
  std::string function;
  std::string text;
};

class Integration {
 public:
  // With rtol 1e-8, atol 1e-10 and at most 100000 steps.
  explicit Integration(Ode problem, const char* scheme = "radau", Solver solver = Solver::dense);
  Integration(const Integration&) = delete;
  Integration& operator=(const Integration&) = delete;
  ~Integration();

  operator void*() const { return mem; }
  // The integration is every callback's user data.
  static Integration& of(void* user_data) { return *static_cast<Integration*>(user_data); }
  static int fe(double t, N_Vector y, N_Vector f, void* user_data);
  static int fi(double t, N_Vector y, N_Vector f, void* user_data);

  // Replaces the integrator with a new one that starts from `state`.
  void create(const char* scheme, Solver solver);
  int evolve(double tout, int task = ARK_NORMAL) { return DeCStepEvolve(mem, tout, state, &t, task); }
  // Sets a stop time, and takes `steps` equal steps to it.
  int evolve_fixed(double tout, int steps);
  int reinitialise();
  int reset(double time, const Values& values);
  [[nodiscard]] double y(int i) const { return N_VGetArrayPointer(state)[i]; }
  [[nodiscard]] Values y() const { return values_of(state); }
  [[nodiscard]] long count(int (*getter)(void*, long*)) const;
  [[nodiscard]] long steps() const { return count(DeCStepGetNumSteps); }
  // The last error's text, and all the warnings' texts.
  [[nodiscard]] std::string error() const;
  [[nodiscard]] std::string warnings() const;

  // Each attaches a new solver, with ode.jacobian or ode.mass if it takes a matrix.
  int attach(Solver solver, int preconditioning = SUN_PREC_NONE);
  int attach_mass(Solver solver, bool time_dependent, int preconditioning = SUN_PREC_NONE);
  int attach_roots(int count, Function g);

  // What these make or adopt lives as long as the integration. A band is as wide as the matrix.
  N_Vector vector(const Values& values);
  SUNMatrix new_matrix(Solver solver);
  SUNLinearSolver new_solver(Solver solver, SUNMatrix matrix, int preconditioning = SUN_PREC_NONE);
  SUNLinearSolver own(SUNLinearSolver solver);
  SUNNonlinearSolver own(SUNNonlinearSolver solver);
  SUNMatrix own(SUNMatrix matrix);

  static Values values_of(N_Vector vector);
  // The n × n entries that `function` gives at (time, at).
  [[nodiscard]] Values entries(const Function& function, double time, In at) const;
  static int store(const Values& entries, SUNMatrix matrix);

  Ode ode;
  Function roots;
  SUNContext context = nullptr;
  N_Vector state = nullptr;
  double t = 0;
  void* mem = nullptr;
  SUNLinearSolver linear_solver = nullptr;
  SUNMatrix matrix = nullptr;
  std::vector<Message> messages;
  void* extra = nullptr;  // For a test's own callbacks.

 private:
  std::vector<std::function<void()>> releases_;
};

// The largest difference between two states, or NaN if they hold one.
double distance(const Values& a, const Values& b);

}  // namespace decstep::test
