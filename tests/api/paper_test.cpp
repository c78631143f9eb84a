// The analysis functions, and those claims of Micalizzi and Torlo's paper that need no clock. docs/paper.md
// sets the claims beside these results.
#include <decstep/decstep.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <string>

#include "problems/advection_diffusion.hpp"
#include "problems/allen_cahn.hpp"
#include "problems/catalogue.hpp"
#include "problems/sundials_version.hpp"
#include "problems/vibrating.hpp"

namespace {

using namespace decstep::problems;
using Complex = std::complex<double>;

constexpr std::array<const char*, 6> kSchemes{"sDeC", "sDeCu", "sDeCdu", "bDeC", "bDeCu", "bDeCdu"};

// Both parts are nonlinear and depend on time, so no two schemes take the same step.
class Mixed final : public Problem {
 public:
  Mixed() : Problem({1, 0.5}, 0.25, Split::kImex, Solver::kDense) {}

  void explicit_rhs(double t, const double* y, double* f) const override {
    f[0] = y[1] * y[1] * std::cos(3 * t);
    f[1] = t - y[0] * y[1];
  }

  void implicit_rhs(double t, const double* y, double* f) const override {
    f[0] = -y[0] * y[0] * y[0] + std::sin(5 * t);
    f[1] = -4 * y[1] + y[0] * y[0];
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    const DenseView j(matrix);
    j(0, 0) = -3 * y[0] * y[0];
    j(1, 0) = 2 * y[0];
    j(1, 1) = -4;
  }
};

// u′ = (zᵢ + zₑ) u from u = 1 to t = 1, in real and imaginary parts.
class Dahlquist final : public Problem {
 public:
  Dahlquist(Complex zi, Complex ze) : Problem({1, 0}, 1, Split::kImex, Solver::kDense), zi_(zi), ze_(ze) {}

  void explicit_rhs(double /*t*/, const double* y, double* f) const override { multiply(ze_, y, f); }
  void implicit_rhs(double /*t*/, const double* y, double* f) const override { multiply(zi_, y, f); }

  void jacobian(const double* /*y*/, SUNMatrix matrix) const override {
    const DenseView j(matrix);
    j(0, 0) = j(1, 1) = zi_.real();
    j(1, 0) = zi_.imag();
    j(0, 1) = -zi_.imag();
  }

 private:
  static void multiply(Complex z, const double* y, double* f) {
    f[0] = z.real() * y[0] - z.imag() * y[1];
    f[1] = z.imag() * y[0] + z.real() * y[1];
  }

  Complex zi_;
  Complex ze_;
};

struct Tables {
  using Owner = std::unique_ptr<ARKodeButcherTableMem, decltype(&ARKodeButcherTable_Free)>;
  Owner implicit_part;
  Owner explicit_part;
};

// An integrator with a scheme set, which keeps its last message.
class Scheme {
 public:
  Scheme(Problem& problem, const char* name, int order, const char* nodes = "lobatto")
      : workspace_(problem),
        owner_(DeCStepCreate(workspace_.callbacks().explicit_rhs, workspace_.callbacks().implicit_rhs, 0,
                             workspace_.vector(), workspace_.context()),
               [](void* memory) { DeCStepFree(&memory); }) {
    const auto keep = [](int, const char*, const char*, char* text, void* message) {
      *static_cast<std::string*>(message) = text;
    };
    check(DeCStepSetErrHandlerFn(mem(), keep, &message_), "setting the handler");
    check(DeCStepSetSchemeName(mem(), name), "setting the scheme");
    check(DeCStepSetNodesName(mem(), nodes), "setting the nodes");
    check(DeCStepSetOrder(mem(), order), "setting the order");
  }

  [[nodiscard]] void* mem() const { return owner_.get(); }
  [[nodiscard]] bool said(const char* words) const { return message_.find(words) != std::string::npos; }

  [[nodiscard]] Complex factor(Complex zi, Complex ze = 0) const {
    double real = 0;
    double imaginary = 0;
    check(DeCStepEvalStabilityFunction(mem(), zi.real(), zi.imag(), ze.real(), ze.imag(), &real, &imaginary),
          "evaluating R");
    return {real, imaginary};
  }

  [[nodiscard]] Tables tables() const {
    ARKodeButcherTable implicit_part = nullptr;
    ARKodeButcherTable explicit_part = nullptr;
    check(DeCStepCreateButcherTables(mem(), &implicit_part, &explicit_part), "making the tables");
    return {{implicit_part, ARKodeButcherTable_Free}, {explicit_part, ARKodeButcherTable_Free}};
  }

  // Over the problem's whole interval.
  State step() {
    const double h = workspace_.problem().traits().end_time;
    double t = 0;
    check(DeCStepSetUserData(mem(), &workspace_), "setting the user data");
    check(DeCStepSetLinearSolver(mem(), workspace_.solver(), workspace_.matrix()), "attaching the solver");
    check(DeCStepSetJacFn(mem(), workspace_.callbacks().jacobian), "setting the Jacobian");
    check(DeCStepSStolerances(mem(), 1e-14, 1e-14), "setting the tolerances");
    check(DeCStepSetFixedStep(mem(), h), "setting the step");
    check(DeCStepEvolve(mem(), h, workspace_.vector(), &t, ARK_ONE_STEP), "the step");
    return workspace_.state();
  }

 private:
  Workspace workspace_;
  std::string message_;
  std::unique_ptr<void, void (*)(void*)> owner_;
};

State arkstep_step(Problem& problem, const Tables& tables) {
  Workspace workspace(problem);
  const Callbacks callbacks = workspace.callbacks();
  const std::unique_ptr<void, void (*)(void*)> owner(
      ARKStepCreate(callbacks.explicit_rhs, callbacks.implicit_rhs, 0, workspace.vector(),
                    workspace.context()),
      [](void* memory) {
        DECSTEP_ARKSTEP(Free)
        (&memory);
      });
  void* mem = owner.get();
  const double h = problem.traits().end_time;
  double t = 0;
  check(ARKStepSetTables(mem, tables.implicit_part->q, 0, tables.implicit_part.get(),
                         tables.explicit_part.get()),
        "setting the tables");
  check(DECSTEP_ARKSTEP(SetUserData)(mem, &workspace), "setting the user data");
  check(DECSTEP_ARKSTEP(SetLinearSolver)(mem, workspace.solver(), workspace.matrix()),
        "attaching the solver");
  check(DECSTEP_ARKSTEP(SetJacFn)(mem, callbacks.jacobian), "setting the Jacobian");
  check(DECSTEP_ARKSTEP(SStolerances)(mem, 1e-14, 1e-14), "setting the tolerances");
  check(DECSTEP_ARKSTEP(SetMaxNonlinIters)(mem, 100), "allowing iterations");
  check(DECSTEP_ARKSTEP(SetFixedStep)(mem, h), "setting the step");
  check(DECSTEP_ARKSTEP(Evolve)(mem, h, workspace.vector(), &t, ARK_ONE_STEP), "ARKStep's step");
  return workspace.state();
}

TEST(Analysis, arkstep_takes_our_step_with_the_exported_tables) {
  Mixed problem;
  for (const std::string nodes : {"lobatto", "equispaced"}) {
    for (const char* name : kSchemes) {
      for (const int order : {1, 2, 3, 4, 5, 8, nodes == "lobatto" ? 25 : 10}) {
        Scheme scheme(problem, name, order, nodes.c_str());
        EXPECT_LT(relative_error(arkstep_step(problem, scheme.tables()), scheme.step()), 1e-13)
            << name << ' ' << order << ' ' << nodes;
      }
    }
  }
}

TEST(Analysis, the_tables_tell_the_six_schemes_apart) {
  Mixed problem;
  for (std::size_t i = 0; i < kSchemes.size(); ++i) {
    const State step = arkstep_step(problem, Scheme(problem, kSchemes[i], 4).tables());
    for (std::size_t j = 0; j < i; ++j) {
      EXPECT_GT(relative_error(step, Scheme(problem, kSchemes[j], 4).step()), 1e-7)
          << kSchemes[i] << ' ' << kSchemes[j];
    }
  }
}

TEST(Analysis, the_stability_function_is_what_a_step_multiplies_by) {
  const std::array<std::array<Complex, 2>, 3> arguments{
      {{Complex(-0.7, 0.4), Complex(0.1, -0.9)}, {Complex(-40, 0), Complex(0, 1.5)}, {Complex(-1, 12), 0}}};
  for (const auto& [zi, ze] : arguments) {
    Dahlquist problem(zi, ze);
    for (const char* nodes : {"lobatto", "equispaced"}) {
      for (const char* name : kSchemes) {
        for (const int order : {1, 2, 5, 8}) {
          Scheme scheme(problem, name, order, nodes);
          const Complex factor = scheme.factor(zi, ze);
          for (const State& step : {scheme.step(), arkstep_step(problem, scheme.tables())}) {
            EXPECT_LT(std::abs(factor - Complex(step[0], step[1])), 1e-12)
                << name << ' ' << order << ' ' << nodes << ' ' << zi;
          }
        }
      }
    }
  }
}

TEST(Analysis, a_scheme_without_a_table_is_refused_with_the_reason) {
  Mixed problem;
  const auto expect_refusal = [](const Scheme& scheme, const char* reason) {
    ARKodeButcherTableMem unset{};
    ARKodeButcherTable implicit_part = &unset;
    ARKodeButcherTable explicit_part = &unset;
    EXPECT_EQ(DeCStepCreateButcherTables(scheme.mem(), &implicit_part, &explicit_part), ARK_ILL_INPUT);
    EXPECT_TRUE(implicit_part == nullptr && explicit_part == nullptr && scheme.said(reason)) << reason;
    double part = 0;
    EXPECT_EQ(DeCStepEvalStabilityFunction(scheme.mem(), -1, 0, 0, 0, &part, &part), ARK_ILL_INPUT);
  };
  expect_refusal(Scheme(problem, "radau", 5), "radau");
  const Scheme adaptive(problem, "sDeCu", 5);
  ASSERT_EQ(DeCStepSetSweepTolerance(adaptive.mem(), 1e-7), ARK_SUCCESS);
  expect_refusal(adaptive, "sweep tolerance");
}

TEST(Analysis, bad_arguments_are_refused) {
  Mixed problem;
  const Scheme euler(problem, "sDeC", 1);
  ARKodeButcherTable table = nullptr;
  double part = 0;
  EXPECT_EQ(DeCStepCreateButcherTables(euler.mem(), &table, nullptr), ARK_ILL_INPUT);
  EXPECT_EQ(DeCStepCreateButcherTables(euler.mem(), &table, &table), ARK_ILL_INPUT);
  EXPECT_EQ(DeCStepEvalStabilityFunction(euler.mem(), -1, 0, 0, 0, nullptr, &part), ARK_ILL_INPUT);
  EXPECT_EQ(DeCStepEvalStabilityFunction(euler.mem(), -1, 0, NAN, 0, &part, &part), ARK_ILL_INPUT);
  EXPECT_EQ(DeCStepEvalStabilityFunction(euler.mem(), 1, 0, 0, 0, &part, &part), ARK_ILL_INPUT);
  EXPECT_TRUE(euler.said("pole"));
  EXPECT_EQ(DeCStepEvalStabilityFunction(nullptr, -1, 0, 0, 0, &part, &part), ARK_MEM_NULL);
}

// One run at a fixed step, with the paper's tolerance for Newton's method.
Result solve(Problem& problem, const char* scheme, int order, double step, double sweep_tolerance = 0) {
  Contender contender = Contender::decstep(scheme, order);
  contender.sweep_tolerance = sweep_tolerance;
  Result result = integrate(problem, contender, Settings(1e-12, step));
  EXPECT_TRUE(result.finished()) << scheme << ' ' << order << ": " << result.message;
  return result;
}

TEST(Paper, orders_3_4_7_and_8_hold_the_imaginary_axis_and_no_other) {
  Mixed problem;
  for (const char* name : kSchemes) {
    for (int order = 2; order <= 9; ++order) {
      const Scheme scheme(problem, name, order);
      const bool holds = order == 3 || order == 4 || order == 7 || order == 8;
      for (const double y : {0.5, 0.75, 1.0}) {
        EXPECT_EQ(std::abs(scheme.factor(0, {0, y})) < 1, holds) << name << ' ' << order << " at " << y;
      }
    }
  }
}

TEST(Paper, interpolation_shrinks_the_growth_in_the_left_half_plane) {
  Mixed problem;
  // R has no pole there, so its largest modulus is on the imaginary axis.
  const auto peak = [&](const char* name, int order) {
    const Scheme scheme(problem, name, order);
    double largest = 0;
    for (int k = 1; k <= 100; ++k) largest = std::max(largest, std::abs(scheme.factor({0, 0.05 * k})));
    return largest;
  };
  for (int order = 3; order <= 9; ++order) {
    EXPECT_LT(peak("sDeCu", order), peak("sDeC", order)) << order;
    EXPECT_LT(peak("bDeCu", order), peak("bDeC", order)) << order;
    EXPECT_GT(peak("sDeCu", order), 1) << order;
  }
}

TEST(Paper, some_sdec_orders_are_unstable_far_out_on_the_negative_axis) {
  Mixed problem;
  const std::array<double, 11> original{-.50, .41, .69, -.72, -.91, .99, 1.08, -1.15, -1.13, 1.14, 1.04};
  const std::array<double, 11> efficient{-.50, .10, .49, -.20, -.58, .32, .71, -.50, -.90, .72, 1.11};
  for (int order = 2; order <= 12; ++order) {
    const auto limit = [&](const char* name) { return Scheme(problem, name, order).factor(-1e30).real(); };
    EXPECT_NEAR(limit("sDeC"), original.at(order - 2), 0.005) << order;
    EXPECT_NEAR(limit("sDeCu"), efficient.at(order - 2), 0.005) << order;
    for (const char* name : {"bDeC", "bDeCu"}) EXPECT_LE(std::abs(limit(name)), 0.5 + 1e-12) << name << order;
  }
  for (const int order : {8, 9}) {
    const Scheme scheme(problem, "sDeC", order);
    EXPECT_LT(std::abs(scheme.factor(-450)), 1);
    EXPECT_GT(std::abs(scheme.factor(-600)), 1);
  }
}

struct Convergence {
  double order;
  double error;  // At the shorter step,
  long solves;   // and its work.

  [[nodiscard]] double solves_for(double target) const {
    return static_cast<double>(solves) * std::pow(error / target, 1 / order);
  }
};

// The sDeC family is so accurate at high orders that shorter steps would leave only round-off.
Convergence converge(const char* scheme, int order) {
  Vibrating problem(10);
  const double steps = order == 2 ? 1024 : scheme[0] == 's' && order >= 7 ? 64 : 256;
  const double coarse = problem.error(solve(problem, scheme, order, 10 / steps).state);
  const Result fine = solve(problem, scheme, order, 5 / steps);
  const double error = problem.error(fine.state);
  return {std::log2(coarse / error), error, fine.counts.solves};
}

TEST(Paper, each_scheme_has_its_order_and_interpolation_saves_solves) {
  for (int order = 2; order <= 9; ++order) {
    Convergence original{};
    for (const std::string name : kSchemes) {
      const Convergence measured = converge(name.c_str(), order);
      EXPECT_GT(measured.order, order - 0.3) << name;
      EXPECT_LT(measured.order, order + 1.3) << name;
      if (name.back() != 'u') original = measured;
      if (name.back() != 'u' || order == 2) continue;
      const double ratio = measured.solves_for(original.error) / static_cast<double>(original.solves);
      const bool big_intervals = name[0] == 'b';
      EXPECT_EQ(measured.error < original.error, big_intervals) << name << ' ' << order;
      // From order 7 the sDeC variants lose in error nearly all that they save in a step.
      EXPECT_LT(ratio, big_intervals ? 0.75 : order < 7 ? 0.95 : 1.1) << name << ' ' << order;
    }
  }
}

TEST(Paper, adaptive_schemes_keep_their_error_at_any_step) {
  constexpr double kTolerance = 1e-7;
  Vibrating problem(10);
  for (const char* name : {"sDeCu", "sDeCdu", "bDeCu", "bDeCdu"}) {
    Result result;
    for (const double steps : {64, 256, 1024}) {
      result = solve(problem, name, 25, 10 / steps, kTolerance);
      EXPECT_LT(problem.error(result.state), (name[0] == 's' ? 10 : 100) * kTolerance) << name << steps;
    }
    EXPECT_LT(result.counts.sweeps, 6 * result.counts.steps) << name;
  }
}

TEST(Paper, sdec_captures_van_der_pol_at_longer_steps_than_bdec) {
  const auto problem = make_van_der_pol();
  const State reference = integrate(*problem, reference_contender(*problem), Settings(1e-10)).state;
  const auto error = [&](const char* name, int order, double steps, double sweep_tolerance = 0) {
    return relative_error(solve(*problem, name, order, 20 / steps, sweep_tolerance).state, reference);
  };
  for (const char* name : kSchemes) {
    EXPECT_EQ(error(name, 5, 150) < 0.1, name[0] == 's') << name;
    EXPECT_LT(error(name, 5, 300), 0.1) << name;
  }
  for (const char* name : {"sDeCu", "sDeCdu"}) EXPECT_LT(error(name, 25, 30, 1e-6), 1e-3) << name;
  for (const char* name : {"bDeCu", "bDeCdu"}) EXPECT_GT(error(name, 25, 150, 1e-6), 0.1) << name;
}

#ifdef DECSTEP_HAVE_KLU
template <int Order>
void expect_order_in_space_and_time() {
  AdvectionDiffusion<Order> coarse(30);
  AdvectionDiffusion<Order> fine(60);
  for (const char* name : kSchemes) {
    const double ratio = coarse.error(solve(coarse, name, Order, coarse.cfl_step()).state) /
                         fine.error(solve(fine, name, Order, fine.cfl_step()).state);
    EXPECT_NEAR(std::log2(ratio), Order, 0.2) << name;
  }
}

TEST(Paper, advection_diffusion_has_orders_5_and_8) {
  expect_order_in_space_and_time<5>();
  expect_order_in_space_and_time<8>();
}

TEST(Paper, adaptivity_saves_sweeps_on_allen_cahn) {
  constexpr Grid kGrid{24, 12};
  AllenCahn<5> problem(kGrid);
  const Result adaptive = solve(problem, "sDeCu", 5, 0.022, 1e-3);
  // The same problem from stencils written out by hand.
  const Result fixed = solve(*make_allen_cahn(kGrid.nx, kGrid.ny, Solver::kKlu), "sDeC", 5, 0.022);
  EXPECT_LT(relative_error(adaptive.state, fixed.state), 1e-3);
  EXPECT_LT(adaptive.counts.sweeps, 0.8 * static_cast<double>(fixed.counts.sweeps));
}
#endif

}  // namespace
