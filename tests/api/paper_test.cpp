// The analysis functions, and those claims of Micalizzi and Torlo's paper that need no clock. docs/paper.md
// sets the claims beside these results.
#include <decstep/decstep.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <string>

#include "problems/catalogue.hpp"
#include "problems/matrices.hpp"
#include "problems/runner.hpp"
#include "problems/sundials_version.hpp"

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
      [](void* memory) { DECSTEP_ARKSTEP(Free)
                         (&memory); });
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

}  // namespace
