// Makes each callback and solver operation fail in turn, at every call of a short run.
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <algorithm>
#include <set>

#include "support/checks.hpp"
#include "support/custom.hpp"

namespace decstep::test {
namespace {

DECSTEP_FOR_SCHEMES(Faults, kThree);

constexpr double kEnd = 0.1;
constexpr double kAccuracy = 3e-4;

Values exact(double t) { return {1 / (1 + t), std::exp(-2 * t)}; }

enum class Way { recoverably, fatally, with_nan, by_exception };

// A place that can fail: what its message says, and its flag when the failure is fatal.
struct Site {
  const char* words;
  int flag;
};

// Fails the call with a given number, counted over all sites.
struct Saboteur {
  Way way = Way::fatally;
  long doomed = -1;
  long calls = 0;
  Site struck{nullptr, 0};

  int visit(const Site& site, double* result = nullptr) {
    if (calls++ != doomed || (way == Way::with_nan && result == nullptr)) return 0;
    struck = site;
    if (way == Way::by_exception) throw std::runtime_error("sabotage");
    if (way == Way::with_nan) return *result = NAN, 0;
    return way == Way::recoverably ? 1 : -1;
  }
};

int visit(void* user_data, const Site& site, N_Vector result = nullptr) {
  return static_cast<Saboteur*>(Integration::of(user_data).extra)
      ->visit(site, result != nullptr ? N_VGetArrayPointer(result) : nullptr);
}

// With M = mass + drift · t, whose function fails as `mass_site`.
Ode sabotaged(Saboteur& saboteur, double mass, double drift, Site mass_site) {
  const auto fe = [=, &saboteur](double t, In y, Out f) {
    f[0] = 0;
    f[1] = -(mass + drift * t) * y[1];
    return saboteur.visit({"side fe", ARK_RHSFUNC_FAIL}, f + 1);
  };
  const auto fi = [=, &saboteur](double t, In y, Out f) {
    f[0] = -(mass + drift * t) * y[0] * y[0];
    f[1] = -(mass + drift * t) * y[1];
    return saboteur.visit({"side fi", ARK_RHSFUNC_FAIL}, f);
  };
  const auto jacobian = [=](double t, In y, Out entries) {
    entries[0] = -2 * (mass + drift * t) * y[0];
    entries[3] = -(mass + drift * t);
  };
  const auto fill = [=, &saboteur](double t, In, Out entries) {
    entries[0] = entries[3] = mass + drift * t;
    return saboteur.visit(mass_site, entries);
  };
  return {fe, fi, exact(0), 0, jacobian, fill};
}

struct Scenario {
  std::function<void(Integration&, Saboteur&)> arrange;
  double mass = 1;
  double drift = 0;
  Site mass_site{"mass matrix function", ARK_MASSSETUP_FAIL};
};

// Runs once with the saboteur's fault, and once more from wherever that ended.
testing::AssertionResult survives(const char* scheme, const Scenario& scenario, bool fixed,
                                  Saboteur& saboteur) {
  const long doomed = std::exchange(saboteur.doomed, -1);
  Integration run(sabotaged(saboteur, scenario.mass, scenario.drift, scenario.mass_site), scheme,
                  Solver::none);
  run.extra = &saboteur;
  DeCStepSetOrder(run, 3);
  DeCStepSStolerances(run, 1e-4, 1e-4);
  scenario.arrange(run, saboteur);
  DeCStepSetFixedStep(run, fixed ? kEnd / 2 : 0);
  DeCStepSetMaxStep(run, kEnd / 2);
  DeCStepSetStopTime(run, kEnd);
  const auto finish = [&] {
    int flag = ARK_ROOT_RETURN;
    while (flag == ARK_ROOT_RETURN) flag = run.evolve(kEnd);
    return flag;
  };
  saboteur.calls = 0;
  saboteur.doomed = doomed;
  const int flag = finish();
  saboteur.doomed = -1;

  const Site& site = saboteur.struck;
  const auto failure = [&](const char* what) {
    return testing::AssertionFailure()
           << what << " after a fault in \"" << (site.words ? site.words : "nothing") << "\": flag " << flag
           << ", t = " << run.t << ", " << run.error();
  };
  const auto says = [&](const char* words) { return run.error().find(words) != std::string::npos; };
  if (!(distance(run.y(), exact(run.t)) < kAccuracy)) return failure("wrong state");
  const bool fatal =
      site.words != nullptr && (saboteur.way == Way::fatally || saboteur.way == Way::by_exception);
  if (fatal && (flag != site.flag || !says(site.words))) return failure("wrong report");
  if (flag >= 0) return run.t == kEnd ? testing::AssertionSuccess() : failure("wrong time");
  if (site.words == nullptr || !says("at t = ")) return failure("wrong message");
  const bool names_nan = saboteur.way == Way::with_nan && (says("finite") || says("NaN"));
  if (!names_nan && !says(site.words)) return failure("no cause");
  if (finish() < 0 || !(distance(run.y(), exact(kEnd)) < kAccuracy)) return failure("cannot go on");
  return testing::AssertionSuccess();
}

void expect_survival(const char* scheme, const Scenario& scenario, std::size_t sites) {
  std::set<std::string> struck;
  for (const bool fixed : {false, true}) {
    Saboteur idle;
    ASSERT_TRUE(survives(scheme, scenario, fixed, idle));
    for (const Way way : {Way::recoverably, Way::fatally, Way::with_nan, Way::by_exception}) {
      for (long call = 0; call < idle.calls; ++call) {
        Saboteur saboteur{way, call};
        const testing::AssertionResult result = survives(scheme, scenario, fixed, saboteur);
        if (saboteur.struck.words != nullptr) struck.insert(saboteur.struck.words);
        EXPECT_TRUE(result) << "call " << call << ", way " << static_cast<int>(way) << ", fixed " << fixed;
        if (!result) break;
      }
    }
  }
  EXPECT_EQ(struck.size(), sites);
}

void sabotage_jacobian(Integration& run, Saboteur& saboteur) {
  run.ode.jacobian = [&saboteur, inner = run.ode.jacobian](double t, In y, Out entries) {
    inner(t, y, entries);
    return saboteur.visit({"Jacobian function", ARK_LSETUP_FAIL}, entries);
  };
}

// The sites are for a custom solver's initialisation, set-up and solve.
Spy spy_on(Saboteur& saboteur, const std::array<Site, 3>& sites) {
  return [&saboteur, sites](const std::string& operation, N_Vector result) {
    if (operation == "solve") return saboteur.visit(sites[2], N_VGetArrayPointer(result));
    return saboteur.visit(sites[operation == "setup" ? 1 : 0]);
  };
}

TEST_P(Faults, in_the_callbacks_of_the_driver) {
  const auto arrange = [](Integration& run, Saboteur& saboteur) {
    run.ode.jacobian = nullptr;
    run.attach(Solver::dense);
    run.attach_roots(1, [&](double t, In, Out g) {
      return *g = t - 0.07, saboteur.visit({"root function", ARK_RTFUNC_FAIL}, g);
    });
    DeCStepWFtolerances(run, [](N_Vector, N_Vector weights, void* data) {
      return N_VConst(1e4, weights), visit(data, {"error weight function", ARK_ILL_INPUT}, weights);
    });
    DeCStepResFtolerance(run, [](N_Vector, N_Vector weights, void* data) {
      return N_VConst(1e4, weights), visit(data, {"residual weight function", ARK_ILL_INPUT}, weights);
    });
    DeCStepSetPostprocessStepFn(run, [](double, N_Vector y, void* data) {
      return visit(data, {"step post-processing", ARK_POSTPROCESS_STEP_FAIL}, y);
    });
    DeCStepSetPostprocessStageFn(run, [](double, N_Vector y, void* data) {
      return visit(data, {"stage post-processing", ARK_POSTPROCESS_STAGE_FAIL}, y);
    });
    DeCStepSetStagePredictFn(run, [](double, N_Vector y, void* data) {
      return visit(data, {"stage predictor", ARK_USER_PREDICT_FAIL}, y);
    });
    const auto stable_step = [](N_Vector, double, double* h, void* data) {
      return *h = 1, static_cast<Saboteur*>(data)->visit({"stability function", ARK_ILL_INPUT}, h);
    };
    DeCStepSetStabilityFn(run, stable_step, &saboteur);
  };
  expect_survival(GetParam(), {arrange}, 9);
}

TEST_P(Faults, in_the_jacobian_and_the_mass_matrix) {
  const auto arrange = [](Integration& run, Saboteur& saboteur) {
    sabotage_jacobian(run, saboteur);
    run.attach(Solver::band);
    run.attach_mass(Solver::band, true);
  };
  expect_survival(GetParam(), {arrange, 2, 1}, 4);
}

#ifdef DECSTEP_HAVE_KLU
TEST_P(Faults, in_a_sparse_jacobian_of_a_problem_declared_linear) {
  const auto arrange = [](Integration& run, Saboteur& saboteur) {
    sabotage_jacobian(run, saboteur);
    run.attach(Solver::klu_csc);
    DeCStepSetLinear(run, 0);
  };
  expect_survival(GetParam(), {arrange}, 3);
}
#endif

TEST_P(Faults, in_a_users_direct_solver_and_system_function) {
  const auto arrange = [](Integration& run, Saboteur& saboteur) {
    const Spy spy = spy_on(saboteur, {{{"initialisation of the linear", ARK_LINIT_FAIL},
                                       {"set", ARK_LSETUP_FAIL},
                                       {"linear solver", ARK_LSOLVE_FAIL}}});
    DeCStepSetLinearSolver(run, new_direct_solver(run, spy), run.new_matrix(Solver::dense));
    DeCStepSetLinSysFn(
        run, [](double t, N_Vector y, N_Vector f, SUNMatrix matrix, SUNMatrix mass, sunbooleantype reuse,
                sunbooleantype* evaluated, double gamma, void* data, N_Vector, N_Vector, N_Vector) {
          form_system(t, y, f, matrix, mass, reuse, evaluated, gamma, data, nullptr, nullptr, nullptr);
          return visit(data, {"linear system function", ARK_LSETUP_FAIL});
        });
  };
  expect_survival(GetParam(), {arrange}, 6);
}

TEST_P(Faults, in_the_callbacks_of_a_krylov_solver) {
  const auto arrange = [](Integration& run, Saboteur&) {
    run.attach(Solver::gmres, SUN_PREC_LEFT);
    DeCStepSetPreconditioner(
        run,
        [](double, N_Vector, N_Vector, sunbooleantype, sunbooleantype*, double, void* data) {
          return visit(data, {"set-up of the preconditioner", ARK_LSETUP_FAIL});
        },
        [](double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma, double, int, void* data) {
          return precondition(t, y, f, r, z, gamma, 0, 0, data),
                 visit(data, {"the preconditioner", ARK_LSOLVE_FAIL}, z);
        });
    DeCStepSetJacTimes(
        run,
        [](double, N_Vector, N_Vector, void* data) {
          return visit(data, {"set-up of the Jacobian", ARK_LSOLVE_FAIL});
        },
        [](N_Vector v, N_Vector product, double t, N_Vector y, N_Vector f, void* data, N_Vector) {
          jacobian_times(v, product, t, y, f, data, nullptr);
          return visit(data, {"Jacobian-vector product", ARK_LSOLVE_FAIL}, product);
        });
  };
  expect_survival(GetParam(), {arrange}, 6);
}

TEST_P(Faults, in_the_callbacks_of_a_matrix_free_mass_solver) {
  const auto arrange = [](Integration& run, Saboteur&) {
    run.ode.fe = [fe = run.ode.fe](double t, In y, Out f) {
      const int flag = fe(t, y, f);
      f[0] = -2 * y[0] * y[0];
      f[1] *= 2;
      return flag;
    };
    run.ode.fi = nullptr;
    run.reinitialise();
    run.attach_mass(Solver::pcg, false, SUN_PREC_LEFT);
    DeCStepSetMassPreconditioner(
        run,
        [](double, void* data) {
          return visit(data, {"set-up of the mass precond", ARK_MASSSETUP_FAIL});
        },
        [](double, N_Vector r, N_Vector z, double, int, void* data) {
          return N_VScale(0.5, r, z), visit(data, {"mass preconditioner", ARK_MASSSOLVE_FAIL}, z);
        });
  };
  expect_survival(GetParam(), {arrange, 2, 0, {"product with the mass", ARK_MASSMULT_FAIL}}, 4);
}

TEST_P(Faults, under_sundials_nonlinear_solvers) {
  const auto newton = [](Integration& run, Saboteur& saboteur) {
    sabotage_jacobian(run, saboteur);
    run.attach(Solver::dense);
    DeCStepSetNonlinearSolver(run, run.own(SUNNonlinSol_Newton(run.state, run.context)));
  };
  expect_survival(GetParam(), {newton}, 3);
  const auto fixed_point = [](Integration& run, Saboteur&) {
    DeCStepSetNonlinearSolver(run, run.own(SUNNonlinSol_FixedPoint(run.state, 1, run.context)));
  };
  expect_survival(GetParam(), {fixed_point}, 2);
}

TEST_P(Faults, in_a_users_nonlinear_solver) {
  const auto arrange = [](Integration& run, Saboteur& saboteur) {
    // This solver calls fi itself, so faults there would be its own to report.
    static Saboteur idle;
    run.ode.fi = sabotaged(idle, 1, 0, {}).fi;
    const Spy spy = spy_on(saboteur, {{{"initialisation of the nonlinear", ARK_NLS_INIT_FAIL},
                                       {"set-up of the nonlinear", ARK_NLS_SETUP_FAIL},
                                       {"nonlinear", ARK_NLS_OP_ERR}}});
    DeCStepSetNonlinearSolver(run, new_own_newton(run, spy));
  };
  expect_survival(GetParam(), {arrange}, 4);
}

TEST_P(Faults, in_the_operations_of_a_users_vector) {
  for (long doomed = 0;; ++doomed) {
    Saboteur idle;
    WatchedVectors vectors;
    {
      Integration run(sabotaged(idle, 1, 0, {}));
      WatchedVectors::adopt(run, GetParam(), Solver::dense);
      DeCStepSetOrder(run, 3);
      DeCStepSStolerances(run, 1e-4, 1e-4);
      long calls = 0;
      bool in_clone = false;
      vectors.spy = [&](const std::string& operation, N_Vector) {
        if (calls++ != doomed) return 0;
        in_clone = operation == "clone";
        return in_clone ? 1 : throw std::runtime_error("sabotage");
      };
      const int flag = run.evolve(kEnd);
      vectors.spy = nullptr;
      if (calls <= doomed) {
        EXPECT_GT(calls, 50);
        break;
      }
      ASSERT_TRUE(fails(run, flag, in_clone ? ARK_MEM_FAIL : ARK_VECTOROP_ERR, "at t = ")) << doomed;
      ASSERT_LT(distance(run.y(), exact(run.t)), kAccuracy) << doomed;
      ASSERT_TRUE(reaches(run, kEnd, exact(kEnd), kAccuracy)) << doomed;
    }
    ASSERT_EQ(vectors.alive, 0);
  }
}

}  // namespace
}  // namespace decstep::test
