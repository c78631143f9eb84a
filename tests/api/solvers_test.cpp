// Linear and nonlinear solvers, kept factorisations, mass matrices and users' own vectors.
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <map>

#include "support/checks.hpp"
#include "support/custom.hpp"

namespace decstep::test {
namespace {

DECSTEP_FOR_SCHEMES(Solvers, kSeven);
DECSTEP_FOR_SCHEMES(Mass, kSeven);
DECSTEP_FOR_SCHEMES(MassScale, kThree);

using Arrange = std::function<void(Integration&)>;
using Arrangements = std::map<std::string, Arrange>;

Arrangements linear_solvers() {
  Arrangements all;
  const auto direct = [&](const std::string& name, Solver solver) {
    all[name] = [=](Integration& run) { run.attach(solver); };
    all[name + ", LinSysFn"] = [=](Integration& run) {
      run.attach(solver);
      DeCStepSetLinSysFn(run, form_system);
    };
  };
  direct("dense", Solver::dense);
  direct("band", Solver::band);
#ifdef DECSTEP_HAVE_KLU
  direct("KLU CSC", Solver::klu_csc);
  direct("KLU CSR", Solver::klu_csr);
#endif
  for (const Solver solver : {Solver::dense, Solver::band}) {
    all["differences " + std::to_string(static_cast<int>(solver))] = [=](Integration& run) {
      run.attach(solver);
      DeCStepSetJacFn(run, nullptr);
    };
  }
  for (const Solver solver : {Solver::gmres, Solver::fgmres, Solver::bicgstab, Solver::tfqmr, Solver::pcg}) {
    for (const int side : {SUN_PREC_NONE, SUN_PREC_LEFT, SUN_PREC_RIGHT}) {
      for (const bool product : {false, true}) {
        if (side == SUN_PREC_RIGHT && product) continue;
        const int code = 100 * static_cast<int>(solver) + 10 * side + (product ? 1 : 0);
        all["Krylov " + std::to_string(code)] = [=](Integration& run) {
          run.attach(solver, side);
          if (side != SUN_PREC_NONE) DeCStepSetPreconditioner(run, nullptr, precondition);
          if (product) DeCStepSetJacTimes(run, nullptr, jacobian_times);
        };
      }
    }
  }
  all["own direct"] = [](Integration& run) {
    DeCStepSetLinearSolver(run, new_direct_solver(run), run.new_matrix(Solver::dense));
  };
  all["own direct, LinSysFn"] = [](Integration& run) {
    DeCStepSetLinearSolver(run, new_direct_solver(run), run.new_matrix(Solver::dense));
    DeCStepSetLinSysFn(run, form_system);
  };
  all["embedded"] = [](Integration& run) { DeCStepSetLinearSolver(run, new_embedded_solver(run), nullptr); };
  return all;
}

Arrange newton_with(Solver solver) {
  return [=](Integration& run) {
    run.attach(solver);
    DeCStepSetNonlinearSolver(run, run.own(SUNNonlinSol_Newton(run.state, run.context)));
  };
}

Arrange fixed_point(int memory) {
  return [=](Integration& run) {
    DeCStepSetNonlinearSolver(run, run.own(SUNNonlinSol_FixedPoint(run.state, memory, run.context)));
    DeCStepSetMaxNonlinIters(run, 100);
  };
}

void expect_same_answers(const char* scheme, const Arrangements& arrangements) {
  const Ode ode = diffusion(4);
  Integration reference(ode, scheme);
  DeCStepSStolerances(reference, 1e-12, 1e-12);
  ASSERT_EQ(reference.evolve_fixed(0.02, 3), ARK_TSTOP_RETURN);
  const Values exact = solution(ode, 0.1);
  for (const auto& [name, arrange] : arrangements) {
    Integration run(ode, scheme, Solver::none);
    arrange(run);
    DeCStepSStolerances(run, 1e-11, 1e-11);
    EXPECT_EQ(run.evolve_fixed(0.02, 3), ARK_TSTOP_RETURN) << name << ": " << run.error();
    EXPECT_LT(distance(run.y(), reference.y()), 1e-10) << name;
    run.reinitialise();
    DeCStepSetFixedStep(run, 0);
    DeCStepSStolerances(run, 1e-5, 1e-5);
    EXPECT_TRUE(reaches(run, 0.1, exact, 1e-4)) << name;
    EXPECT_LT(run.steps(), 30) << name;
  }
}

TEST_P(Solvers, every_linear_solver_gives_the_same_answer) {
  expect_same_answers(scheme(), linear_solvers());
}

TEST_P(Solvers, every_nonlinear_solver_gives_the_same_answer) {
  const auto own = [](Integration& run) { DeCStepSetNonlinearSolver(run, new_own_newton(run)); };
  const auto embedded = [](Integration& run) {
    newton_with(Solver::dense)(run);
    DeCStepSetLinearSolver(run, new_embedded_solver(run), nullptr);
  };
  expect_same_answers(scheme(), {{"Newton, dense", newton_with(Solver::dense)},
                                 {"Newton, GMRES", newton_with(Solver::gmres)},
                                 {"Newton, embedded", embedded},
                                 {"fixed point", fixed_point(0)},
                                 {"Anderson", fixed_point(2)},
                                 {"own", own}});
}

TEST_P(Solvers, users_nonlinear_solvers_take_long_steps_on_a_stiff_problem) {
  Ode ode = scalar([](double t, double y) { return -1e7 * (y - 2 - t / 10); }, 2);
  ode.jacobian = [](double, In, Out jacobian) { jacobian[0] = -1e7; };
  const auto own = [](Integration& run) { DeCStepSetNonlinearSolver(run, new_own_newton(run)); };
  for (const Arrange& arrange : {newton_with(Solver::dense), Arrange(own)}) {
    Integration run(ode, scheme(), Solver::none);
    arrange(run);
    DeCStepSStolerances(run, 1e-5, 1e-5);
    DeCStepSetMaxNumSteps(run, 200);
    EXPECT_TRUE(reaches(run, 10, {3}, 3e-4));
  }
}

TEST_P(Solvers, a_krylov_solver_that_gives_up_early_gives_no_wrong_answer) {
  const Ode ode = diffusion(12);
  Integration run(ode, scheme(), Solver::none);
  DeCStepSetLinearSolver(run, run.own(SUNLinSol_SPGMR(run.state, SUN_PREC_NONE, 1, run.context)), nullptr);
  DeCStepSStolerances(run, 1e-5, 1e-5);
  EXPECT_TRUE(reaches(run, 0.5, solution(ode, 0.5), 2e-4));
}

TEST_P(Solvers, jacobians_and_set_ups_follow_a_call_of_fi_at_their_own_point) {
  struct Calls {
    Values last;
    int checked = 0;
    int check(double t, In y) { return ++checked, last == Values{t, y[0], y[1], y[2]} ? 0 : -1; }
    static int check(void* data, double t, N_Vector y) {
      return static_cast<Calls*>(Integration::of(data).extra)->check(t, N_VGetArrayPointer(y));
    }
  };
  for (const Solver solver : {Solver::dense, Solver::gmres}) {
    Calls calls;
    Ode ode = diffusion(3);
    ode.fi = [&, inner = ode.fi](double t, In y, Out f) {
      return calls.last = {t, y[0], y[1], y[2]}, inner(t, y, f);
    };
    if (solver == Solver::dense) {
      ode.jacobian = [&, inner = ode.jacobian](double t, In y, Out f) {
        return inner(t, y, f), calls.check(t, y);
      };
    }
    Integration run(ode, scheme(), Solver::none);
    run.extra = &calls;
    run.attach(solver, SUN_PREC_LEFT);
    if (solver == Solver::gmres) {
      const auto set_up = [](double t, N_Vector y, N_Vector, sunbooleantype, sunbooleantype*, double,
                             void* data) { return Calls::check(data, t, y); };
      DeCStepSetPreconditioner(run, set_up, precondition);
      DeCStepSetJacTimes(
          run, [](double t, N_Vector y, N_Vector, void* data) { return Calls::check(data, t, y); },
          jacobian_times);
    }
    DeCStepSStolerances(run, 1e-4, 1e-4);
    EXPECT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
    EXPECT_GT(calls.checked, 0);
  }
}

long setups(const char* scheme, int order, std::size_t cap, Values* answer = nullptr) {
  Integration run(vibrating(), scheme);
  DeCStepSetOrder(run, order);
  DeCStepSetLinear(run, 0);
  DeCStepSetMaxFactorMemory(run, cap);
  EXPECT_EQ(run.evolve_fixed(0.3, 15), ARK_TSTOP_RETURN) << run.error();
  EXPECT_EQ(run.evolve_fixed(0.7, 20), ARK_TSTOP_RETURN) << run.error();
  EXPECT_EQ(run.count(DeCStepGetNumJacEvals), 1);
  if (answer != nullptr) *answer = run.y();
  return run.count(DeCStepGetNumLinSolvSetups);
}

TEST(Factorisations, a_linear_problem_has_one_for_each_distinct_shift) {
  EXPECT_EQ(setups("radau", 5, 0), 1);
  EXPECT_EQ(setups("sDeC", 5, 0), 2);
  EXPECT_EQ(setups("sDeC", 9, 0), 3);
  EXPECT_EQ(setups("bDeC", 5, 0), 3);
  for (const char* scheme : {"sDeCu", "sDeCdu", "bDeCu", "bDeCdu"}) {
    EXPECT_EQ(setups(scheme, 5, 0), 4) << scheme;
  }
}

TEST(Factorisations, a_memory_cap_costs_set_ups_and_changes_no_answer) {
  for (const char* scheme : kSix) {
    Values free;
    Values capped;
    EXPECT_GT(setups(scheme, 5, 1, &capped), 35 * setups(scheme, 5, 0, &free));
    EXPECT_LT(distance(free, capped), 1e-13);
  }
}

TEST_P(Solvers, a_nonlinear_problem_reuses_its_factorisations) {
  Integration run(diffusion(40), scheme());
  DeCStepSStolerances(run, 1e-6, 1e-6);
  ASSERT_EQ(run.evolve_fixed(0.2, 40), ARK_TSTOP_RETURN);
  EXPECT_LE(run.count(DeCStepGetNumLinSolvSetups), 10);
}

TEST_P(Solvers, a_linear_problem_may_have_a_jacobian_that_depends_on_time) {
  Ode ode = scalar([](double t, double y) { return -30 * t * y; }, 1);
  ode.jacobian = [](double t, In, Out jacobian) { jacobian[0] = -30 * t; };
  Integration run(ode, scheme());
  DeCStepSetLinear(run, 1);
  EXPECT_TRUE(reaches(run, 0.5, {std::exp(-3.75)}, 1e-7));
  EXPECT_EQ(run.count(DeCStepGetNumNonlinSolvConvFails), 0);
}

TEST_P(Solvers, a_vector_with_overridden_operations_has_them_used) {
  Integration plain(diffusion(5), scheme());
  ASSERT_EQ(plain.evolve_fixed(0.1, 4), ARK_TSTOP_RETURN);
  for (const Solver solver : {Solver::dense, Solver::band, Solver::gmres}) {
    std::map<std::string, int> calls;
    const WatchedVectors vectors([&](const char* operation, N_Vector) { return ++calls[operation], 0; });
    {
      Integration run(diffusion(5));
      WatchedVectors::adopt(run, scheme(), solver);
      ASSERT_EQ(run.evolve_fixed(0.1, 4), ARK_TSTOP_RETURN) << run.error();
      EXPECT_LT(distance(run.y(), plain.y()), 1e-7);
      EXPECT_GT(calls["linearsum"], run.count(DeCStepGetNumSweeps));
      EXPECT_GT(calls["wrmsnorm"], run.count(DeCStepGetNumSweeps));
    }
    EXPECT_EQ(vectors.alive, 0);
  }
}

TEST(Storage, radau_holds_at_most_6m_plus_12_vectors) {
  for (int nodes = 2; nodes <= 8; ++nodes) {
    for (const bool linear : {false, true}) {
      const WatchedVectors vectors;
      Integration run(vibrating());
      WatchedVectors::adopt(run, "radau", Solver::dense);
      DeCStepSetMaxNodes(run, nodes);
      DeCStepSStolerances(run, 1e-11, 1e-11);
      if (linear) DeCStepSetLinear(run, 0);
      ASSERT_EQ(run.evolve(0.01), ARK_SUCCESS);
      EXPECT_LE(vectors.alive, 6 * nodes + 12) << nodes << " nodes";
    }
  }
}

// M(t) y′ = M(t) f for the `mixed` problem, with a symmetric positive definite M.
Ode with_mass(double scale, double drift) {
  Ode ode = mixed();
  ode.mass = [=](double t, In, Out entries) {
    entries[0] = scale * (2 + drift * std::sin(3 * t));
    entries[1] = entries[2] = scale * (0.5 + 0.3 * drift * t);
    entries[3] = scale;
  };
  for (Function* part : {&ode.fe, &ode.fi}) {
    *part = [inner = *part, mass = ode.mass](double t, In y, Out f) {
      std::array<double, 2> slope{};
      std::array<double, 4> m{};
      inner(t, y, slope.data());
      mass(t, nullptr, m.data());
      f[0] = m[0] * slope[0] + m[1] * slope[1];
      f[1] = m[2] * slope[0] + m[3] * slope[1];
    };
  }
  return ode;
}

TEST_P(Mass, fixed_or_not_and_direct_or_matrix_free_it_gives_the_same_solution) {
  const std::vector<std::pair<Solver, Solver>> solvers{{Solver::dense, Solver::dense},
                                                       {Solver::band, Solver::band},
                                                       {Solver::gmres, Solver::dense},
                                                       {Solver::gmres, Solver::pcg}};
  for (const double drift : {0.0, 1.0}) {
    const Ode ode = with_mass(1, drift);
    for (const Ode& split : {ode, all_implicit(ode), all_explicit(ode)}) {
      for (const auto& [linear, mass] : solvers) {
        SCOPED_TRACE(testing::Message() << "drift " << drift << ", fe " << !!split.fe << ", fi " << !!split.fi
                                        << ", " << static_cast<int>(linear) << static_cast<int>(mass));
        Integration run(split, scheme(), linear);
        ASSERT_EQ(run.attach_mass(mass, drift != 0), 0);
        DeCStepSStolerances(run, 1e-5, 1e-6);
        EXPECT_TRUE(reaches(run, 1, kMixedAtOne, 5e-5));
        EXPECT_LT(run.steps(), 100);
        EXPECT_GT(run.count(DeCStepGetNumMassMult) + run.count(DeCStepGetNumMassSolves), 0);
      }
    }
  }
}

TEST_P(Mass, a_fixed_step_gives_what_it_does_without_one) {
  Integration plain(mixed(), scheme());
  DeCStepSStolerances(plain, 1e-12, 1e-12);
  ASSERT_EQ(plain.evolve_fixed(0.5, 4), ARK_TSTOP_RETURN);
  const Arrangements arrangements{{"built in", [](Integration&) {}}, {"Newton", newton_with(Solver::dense)}};
  for (const double drift : {0.0, 1.0}) {
    for (const auto& [name, arrange] : arrangements) {
      Integration run(with_mass(1, drift), scheme());
      arrange(run);
      run.attach_mass(Solver::dense, drift != 0);
      DeCStepSStolerances(run, 1e-12, 1e-12);
      ASSERT_EQ(run.evolve_fixed(0.5, 4), ARK_TSTOP_RETURN) << run.error();
      EXPECT_LT(distance(run.y(), plain.y()), 1e-10) << name << ", drift " << drift;
    }
  }
}

TEST_P(MassScale, does_not_matter) {
  for (const double scale : {1e-9, 1e9}) {
    for (const double drift : {0.0, 1.0}) {
      for (int variant = 0; variant < 5; ++variant) {
        SCOPED_TRACE(testing::Message() << scale << ", drift " << drift << ", variant " << variant);
        const Ode ode = with_mass(scale, drift);
        const Solver solver = variant == 0 ? Solver::dense : Solver::gmres;
        Integration run(variant == 2 ? all_explicit(ode) : ode, scheme(),
                        variant < 3 ? solver : Solver::none);
        if (variant == 3) newton_with(solver)(run);
        if (variant == 4) fixed_point(0)(run);
        run.attach_mass(solver, drift != 0);
        DeCStepSStolerances(run, 1e-5, 1e-6);
        DeCStepSetMaxNumSteps(run, 100);
        EXPECT_TRUE(reaches(run, 1, kMixedAtOne, 5e-5));
      }
    }
  }
}

TEST_P(Mass, an_iterative_solver_may_have_a_matrix_a_preconditioner_and_residual_tolerances) {
  Integration run(all_explicit(with_mass(1e-3, 1)), scheme());
  run.attach_mass(Solver::dense, true);
  SUNMatrix matrix = run.new_matrix(Solver::dense);
  DeCStepSetMassLinearSolver(run, run.new_solver(Solver::pcg, nullptr, SUN_PREC_LEFT), matrix, SUNTRUE);
  DeCStepSetMassFn(run, [](double t, SUNMatrix mass, void* data, N_Vector, N_Vector, N_Vector) {
    const Integration& own = Integration::of(data);
    return Integration::store(own.entries(own.ode.mass, t, nullptr), mass);
  });
  DeCStepSetMassPreconditioner(
      run, [](double, void*) { return 0; },
      [](double, N_Vector r, N_Vector z, double, int, void*) { return N_VScale(1e3, r, z), 0; });
  DeCStepSStolerances(run, 1e-6, 1e-7);
  DeCStepResStolerance(run, 1e-10);
  EXPECT_TRUE(reaches(run, 1, kMixedAtOne, 1e-5));
  for (const auto getter : {DeCStepGetNumMassPrecEvals, DeCStepGetNumMassPrecSolves, DeCStepGetNumMassIters,
                            DeCStepGetNumMassSetups}) {
    EXPECT_GT(run.count(getter), 0);
  }
  SUNMatrix lent = nullptr;
  DeCStepGetCurrentMassMatrix(run, &lent);
  EXPECT_EQ(lent, matrix);
}

TEST_P(Mass, a_fixed_one_is_evaluated_and_factorised_once) {
  Ode ode = all_explicit(with_mass(1, 0));
  int fills = 0;
  ode.mass = [&, inner = ode.mass](double t, In y, Out entries) { return ++fills, inner(t, y, entries); };
  Integration run(ode, scheme());
  run.attach_mass(Solver::dense, false);
  EXPECT_TRUE(reaches(run, 1, kMixedAtOne, 1e-6));
  EXPECT_EQ(fills, 1);
  EXPECT_EQ(run.count(DeCStepGetNumMassSetups), 1);
}

TEST(BadSolvers, those_that_would_crash_are_refused) {
  Integration run(mixed());
  Integration larger(diffusion(5));
  for (const Solver kind : {Solver::gmres, Solver::fgmres, Solver::bicgstab, Solver::tfqmr, Solver::pcg}) {
    EXPECT_TRUE(fails(run, DeCStepSetLinearSolver(run, larger.new_solver(kind, nullptr), nullptr),
                      ARKLS_ILL_INPUT, "5 entries"));
  }
  EXPECT_TRUE(fails(run, DeCStepSetLinearSolver(run, larger.linear_solver, larger.matrix), ARKLS_ILL_INPUT,
                    "5 by 5"));
  EXPECT_TRUE(fails(run, DeCStepSetLinearSolver(run, larger.linear_solver, run.matrix), ARKLS_ILL_INPUT,
                    "5 entries"));
  EXPECT_TRUE(fails(run, DeCStepSetLinearSolver(run, run.linear_solver, run.new_matrix(Solver::band)),
                    ARKLS_ILL_INPUT, "kind of matrix"));
  EXPECT_TRUE(
      fails(run, DeCStepSetLinearSolver(run, run.linear_solver, nullptr), ARKLS_ILL_INPUT, "needs a matrix"));
  SUNNonlinearSolver newton = larger.own(SUNNonlinSol_Newton(larger.state, larger.context));
  EXPECT_TRUE(fails(run, DeCStepSetNonlinearSolver(run, newton), ARK_ILL_INPUT, "5 entries"));
  EXPECT_TRUE(reaches(run, 0.5, solution(mixed(), 0.5), 1e-6));
  run.attach(Solver::gmres, SUN_PREC_LEFT);
  EXPECT_TRUE(fails(run, run.evolve(5), ARK_LINIT_FAIL, "SUN_PREC_NONE"));
}

}  // namespace
}  // namespace decstep::test
