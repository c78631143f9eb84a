// What must hold for any input, tried on seeded random ones.
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <algorithm>
#include <climits>
#include <numeric>
#include <thread>

#include "support/checks.hpp"
#include "support/random.hpp"

namespace decstep::test {
namespace {

DECSTEP_FOR_SCHEMES(Properties, kSeven);

// a is n × n and b is n × columns, both by rows.
Values product(const Values& a, const Values& b, int n) {
  const std::size_t columns = b.size() / n;
  Values c(b.size());
  for (std::size_t k = 0; k < c.size(); ++k) {
    for (int l = 0; l < n; ++l) c[k] += a[k / columns * n + l] * b[l * columns + k % columns];
  }
  return c;
}

// By scaling and squaring. It holds exp − I, which keeps its digits while it is small.
Values exponential(Values a, double t, int n) {
  constexpr int kSquarings = 40;
  for (double& entry : a) entry = std::ldexp(entry * t, -kSquarings);
  for (int k = 0; k <= kSquarings; ++k) {
    const Values square = product(a, a, n);
    for (std::size_t i = 0; i < a.size(); ++i) a[i] = k == 0 ? a[i] + square[i] / 2 : 2 * a[i] + square[i];
  }
  for (int i = 0; i < n; ++i) a[i * n + i] += 1;
  return a;
}

Function times(const Values& matrix, int n) {
  return [=](double, In y, Out f) {
    for (int i = 0; i < n; ++i) f[i] = std::inner_product(y, y + n, &matrix[i * n], 0.0);
  };
}

TEST_P(Properties, stable_linear_systems_match_the_matrix_exponential) {
  for (int seed = 0; seed < seeds(12); ++seed) {
    Random random(seed);
    const int n = 1 + random.below(7);
    // −B D Bᵀ damps, over up to five decades, and the skew part turns.
    const Values b = random.values(n * n, -1, 1);
    const Values rates = random.values(n, -1, seed % 2 == 0 ? 1 : 4);
    const Values turns = random.values(n * n, -2, 2);
    Values damping(b.size());
    Values skew(b.size());
    Values sum(b.size());
    for (int k = 0; k < n * n; ++k) {
      const int i = k / n;
      const int j = k % n;
      for (int l = 0; l < n; ++l) damping[k] -= b[i * n + l] * std::pow(10, rates[l]) * b[j * n + l];
      skew[k] = turns[k] - turns[j * n + i];
      sum[k] = damping[k] + skew[k];
    }
    const Values y0 = random.values(n, -1, 1);
    const Ode ode =
        seed % 3 == 0 ? Ode{nullptr, times(sum, n), y0} : Ode{times(skew, n), times(damping, n), y0};
    Integration run(ode, scheme(), random.one_of({Solver::dense, Solver::band, Solver::gmres}));
    const double tolerance = random.decades(is_radau() ? -11 : -6, -3);
    DeCStepSStolerances(run, tolerance, tolerance);
    if (seed % 4 == 1) DeCStepSetLinear(run, 0);
    for (const double t : {0.003, 0.2, 1.0}) {
      EXPECT_TRUE(reaches(run, t, product(exponential(sum, t, n), y0, n), 30 * tolerance))
          << "seed " << seed << ", tolerance " << tolerance;
    }
  }
}

TEST_P(Properties, linear_invariants_are_kept_to_round_off) {
  constexpr int kSpecies = 5;
  for (int seed = 0; seed < seeds(6); ++seed) {
    Random random(seed);
    // Species i turns into species j at the rate kᵢⱼ yᵢ², so the total stays.
    const auto reactions = [](const Values& rates) {
      return [=](double, In y, Out f) {
        std::fill_n(f, kSpecies, 0);
        for (int k = 0; k < kSpecies * kSpecies; ++k) {
          const double flow = rates[k] * y[k / kSpecies] * y[k / kSpecies];
          f[k / kSpecies] -= flow;
          f[k % kSpecies] += flow;
        }
      };
    };
    const Values fast = random.values(kSpecies * kSpecies, 0, 20);
    const auto jacobian = [=](double, In y, Out entries) {
      for (int k = 0; k < kSpecies * kSpecies; ++k) {
        const int i = k / kSpecies;
        entries[i * kSpecies + i] -= 2 * fast[k] * y[i];
        entries[k % kSpecies * kSpecies + i] += 2 * fast[k] * y[i];
      }
    };
    const Ode ode{reactions(random.values(kSpecies * kSpecies, 0, 1)), reactions(fast),
                  random.values(kSpecies, 0.1, 1), 0, jacobian};
    Integration run(ode, scheme(), seed % 2 == 0 ? Solver::dense : Solver::band);
    DeCStepSStolerances(run, 1e-3, 1e-3);
    if (seed % 3 == 0) DeCStepSetFixedStep(run, 0.02);
    for (const double t : {0.013, 0.5}) {
      ASSERT_EQ(run.evolve(t), ARK_SUCCESS) << run.error();
      const Values y = run.y();
      EXPECT_NEAR(std::accumulate(y.begin(), y.end(), 0.0),
                  std::accumulate(ode.y0.begin(), ode.y0.end(), 0.0), 1e-13);
    }
  }
}

TEST_P(Properties, results_do_not_depend_on_the_output_times) {
  for (const Ode& ode : {mixed(), van_der_pol(), diffusion(4)}) {
    Integration direct(ode, scheme());
    DeCStepSStolerances(direct, 1e-5, 1e-7);
    ASSERT_EQ(direct.evolve(2), ARK_SUCCESS);
    for (int seed = 0; seed < 3; ++seed) {
      Random random(seed);
      Integration run(ode, scheme());
      DeCStepSStolerances(run, 1e-5, 1e-7);
      if (seed == 1) run.attach_roots(1, [](double t, In, Out g) { g[0] = std::cos(9 * t); });
      // Only a first output a thousand times nearer than the first step would shorten that step.
      for (double tout = 1e-3; tout < 1.9; tout = run.t + random.between(0, 0.2)) {
        ASSERT_GE(run.evolve(tout, seed == 2 && run.t > 0 && run.t < 0.5 ? ARK_ONE_STEP : ARK_NORMAL), 0);
      }
      while (run.evolve(2) == ARK_ROOT_RETURN) continue;
      EXPECT_EQ(run.y(), direct.y()) << seed;
      EXPECT_EQ(run.steps(), direct.steps());
    }
  }
}

// Calls of every sort, with good and bad arguments, on y′ = −y. Keeps track of the right answer.
class Monkey {
 public:
  explicit Monkey(int seed) : random_(seed), run_(problem(), kSeven[seed % kSeven.size()]) {
    DeCStepSetMaxNumSteps(run_, 40);
    DeCStepSStolerances(run_, 1e-6, 1e-8);
  }

  testing::AssertionResult act() {
    const std::size_t said = run_.messages.size();
    const bool evolves = random_.below(3) == 0;
    const int flag = evolves ? evolve() : random_.below(2) == 0 ? set_option() : do_something_else();
    if (flag < 0 && run_.messages.size() == said) {
      return testing::AssertionFailure() << flag << " came with no message";
    }
    if (!evolves || flag < 0) return testing::AssertionSuccess();
    ++successes;
    // Far out, the time that we see is too coarse to tell the answer.
    if (std::abs(run_.t) > 1e12) accurate_ = false;
    const double exact = std::exp(origin_ - run_.t);
    if (std::isfinite(run_.y(0)) &&
        (!accurate_ || std::abs(run_.y(0) - exact) <= 0.02 * std::max(exact, 1.0))) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << run_.y(0) << " at t = " << run_.t << " should be " << exact;
  }

  int successes = 0;

 private:
  static Ode problem() {
    const auto half = [](double, In y, Out f) {
      std::transform(y, y + 2, f, [](double x) { return -x / 2; });
    };
    return {half, half, {1, 2}, 0, nullptr, [](double, In, Out mass) { mass[0] = mass[3] = 1; }};
  }

  double number() {
    if (random_.below(4) > 0) return random_.decades(-3, -1);
    return random_.one_of<double>({0, -1, -0.01, 1e-300, 5e-324, 1e300, HUGE_VAL, -HUGE_VAL, NAN});
  }
  int integer() {
    return random_.below(4) > 0 ? random_.below(9) : random_.one_of({-1, 14, 25, 26, INT_MAX, INT_MIN});
  }
  N_Vector vector() {
    return random_.below(8) == 0 ? nullptr : run_.vector(Values(1 + random_.below(3), number()));
  }

  int evolve() {
    const double ahead = random_.below(4) > 0 ? random_.between(-0.1, 0.5) : number();
    return run_.evolve(run_.t + ahead, random_.one_of({ARK_NORMAL, ARK_NORMAL, ARK_ONE_STEP, 0}));
  }

  // For a call that may leave the run with no claim to accuracy.
  int risky(double value, int flag) {
    if (flag == 0 && std::abs(value) > 1e-2) accurate_ = false;
    return flag;
  }

  int set_option() {
    const double x = number();
    switch (random_.below(10)) {
      case 0:
        return DeCStepSetSchemeName(run_, random_.below(8) > 0 ? kSeven[random_.below(7)] : "");
      case 1:
        return DeCStepSetNodesName(run_, random_.one_of<const char*>({"lobatto", "equispaced", nullptr}));
      case 2:
      case 3:
        return random_.one_of({DeCStepSetOrder, DeCStepSetMaxNodes, DeCStepSetMaxErrTestFails,
                               DeCStepSetMaxConvFails, DeCStepSetMaxNonlinIters, DeCStepSetLinear,
                               DeCStepSetMaxHnilWarns})(run_, integer());
      case 4:
      case 5:
        return random_.one_of({DeCStepSetInitStep, DeCStepSetMinStep, DeCStepSetMaxStep,
                               DeCStepSetSweepTolerance, DeCStepSetStepDirection, DeCStepSetCFLFraction,
                               DeCStepResStolerance})(run_, x);
      case 6:
        return risky(x, DeCStepSetFixedStep(run_, x));
      case 7:
        return risky(x, DeCStepSStolerances(run_, x / 100, x / 100));
      case 8:
        return risky(x / 100, random_.one_of({DeCStepSetNonlinConvCoef, DeCStepSetEpsLin,
                                              DeCStepSetLSNormFactor})(run_, x));
      default:
        return DeCStepSetStopTime(run_, run_.t + x);
    }
  }

  int restart(const std::function<int(double, N_Vector)>& call) {
    const double t = random_.below(3) > 0 ? run_.t : random_.between(-1, 1);
    const int flag = call(t, run_.vector({1, 2}));
    if (flag == 0) origin_ = run_.t = t;
    return flag;
  }

  int do_something_else() {
    switch (random_.below(11)) {
      case 0:
        return restart([&](double t, N_Vector y) { return DeCStepReset(run_, t, y); });
      case 1:
        return restart([&](double t, N_Vector y) {
          return DeCStepReInit(run_, Integration::fe, Integration::fi, t, y);
        });
      case 2:
        return restart(
            [&](double t, N_Vector y) { return DeCStepResize(run_, y, number(), t, nullptr, nullptr); });
      case 3:
        return run_.attach(
            random_.one_of({Solver::dense, Solver::band, Solver::gmres, Solver::tfqmr, Solver::none}));
      case 4:
        return run_.attach_mass(random_.one_of({Solver::dense, Solver::pcg}), random_.below(2) == 0);
      case 5:
        return DeCStepSetNonlinearSolver(
            run_, run_.own(random_.below(2) == 0 ? SUNNonlinSol_Newton(run_.state, run_.context)
                                                 : SUNNonlinSol_FixedPoint(run_.state, 0, run_.context)));
      case 6:
        return run_.attach_roots(random_.below(2),
                                 [](double, In y, Out g) { g[0] = (y[0] - 0.9) * (y[0] - 0.7); });
      case 7:
        return DeCStepGetDky(run_, run_.t - number(), integer(), vector());
      case 8:
        return random_.one_of({DeCStepGetErrWeights, DeCStepGetResWeights, DeCStepGetEstLocalErrors,
                               DeCStepResVtolerance})(run_, vector());
      case 9:
        return DeCStepSetConstraints(run_, random_.below(2) == 0 ? vector() : run_.vector({1, 2}));
      default:
        return random_.below(2) == 0 ? DeCStepComputeState(run_, vector(), vector())
                                     : DeCStepSetDefaults(run_) + DeCStepSetMaxNumSteps(run_, 40);
    }
  }

  Random random_;
  Integration run_;
  double origin_ = 0;
  bool accurate_ = true;
};

TEST(RandomCalls, never_crash_hang_fail_silently_or_give_a_wrong_answer) {
  int successes = 0;
  for (int seed = 0; seed < seeds(200); ++seed) {
    Monkey monkey(seed);
    for (int call = 0; call < 40; ++call) {
      const testing::AssertionResult result = monkey.act();
      EXPECT_TRUE(result) << "seed " << seed << ", call " << call;
      if (!result) break;
    }
    successes += monkey.successes;
  }
  EXPECT_GT(successes, 3 * seeds(200));
}

TEST(Threads, independent_integrators_give_the_serial_results) {
  const auto integrate = [](std::size_t task) {
    const std::array solvers{Solver::dense, Solver::band, Solver::gmres,
#ifdef DECSTEP_HAVE_KLU
                             Solver::klu_csc
#endif
    };
    Integration run(diffusion(6), kSeven[task % kSeven.size()], solvers[task % solvers.size()]);
    DeCStepSStolerances(run, 1e-5, 1e-5);
    DeCStepSetOrder(run, 3 + static_cast<int>(task) % 8);
    run.attach_roots(1, [](double t, In, Out g) { g[0] = t - 0.2; });
    DeCStepSetOrder(run, 99);
    return run.evolve(1) == ARK_ROOT_RETURN ? run.y() : Values{};
  };
  // The threads go first, so that they race to fill the tables that all integrators share.
  std::array<Values, 12> results;
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (std::size_t task = 0; task < results.size(); ++task) {
    threads.emplace_back([&, task] { results[task] = integrate(task); });
  }
  for (std::thread& thread : threads) thread.join();
  for (std::size_t task = 0; task < results.size(); ++task) {
    EXPECT_EQ(results[task].size(), 6);
    EXPECT_EQ(results[task], integrate(task));
  }
}

}  // namespace
}  // namespace decstep::test
