// The features that ARKODE's guide promises.
#include <nvector/nvector_serial.h>

#include <algorithm>

#include "support/checks.hpp"

namespace decstep::test {
namespace {

DECSTEP_FOR_SCHEMES(Driver, kSeven);

double read(int (*getter)(void*, double*), void* mem) {
  double value = NAN;
  getter(mem, &value);
  return value;
}

Values read(int (*getter)(void*, N_Vector), Integration& run) {
  N_Vector vector = run.vector(run.y());
  EXPECT_EQ(getter(run, vector), ARK_SUCCESS);
  return Integration::values_of(vector);
}

std::vector<long> work(const Integration& run) {
  std::vector<long> counts(2);
  DeCStepGetNumRhsEvals(run, counts.data(), &counts[1]);
  for (const auto getter :
       {DeCStepGetNumSteps, DeCStepGetNumStepAttempts, DeCStepGetNumSweeps, DeCStepGetNumLinSolvSetups,
        DeCStepGetNumLinSolves, DeCStepGetNumNonlinSolvIters}) {
    counts.push_back(run.count(getter));
  }
  return counts;
}

TEST_P(Driver, one_step_mode_returns_each_step_in_both_directions) {
  for (const double direction : {1.0, -1.0}) {
    Integration run(circle(), scheme());
    DeCStepSStolerances(run, 1e-6, 1e-6);
    DeCStepSetStopTime(run, 2 * direction);
    int flag = ARK_SUCCESS;
    for (long steps = 1; flag == ARK_SUCCESS; ++steps) {
      const double before = run.t;
      flag = run.evolve(direction, ARK_ONE_STEP);
      ASSERT_EQ(run.steps(), steps);
      EXPECT_EQ(run.t, read(DeCStepGetCurrentTime, run));
      EXPECT_NEAR(run.t - before, read(DeCStepGetLastStep, run), 1e-15);
      EXPECT_GT(direction * read(DeCStepGetCurrentStep, run), 0);
      EXPECT_NEAR(run.y(0), std::sin(run.t), 2e-5);
    }
    EXPECT_EQ(flag, ARK_TSTOP_RETURN);
    EXPECT_EQ(run.t, 2 * direction);
  }
}

TEST_P(Driver, one_step_mode_first_reports_a_step_that_ran_past_an_output) {
  Integration run(decay(), scheme());
  DeCStepSetFixedStep(run, 0.25);
  ASSERT_EQ(run.evolve(0.1), ARK_SUCCESS);
  EXPECT_EQ(run.evolve(9, ARK_ONE_STEP), ARK_SUCCESS);
  EXPECT_EQ(run.t, 0.25);
  EXPECT_EQ(run.evolve(9, ARK_ONE_STEP), ARK_SUCCESS);
  EXPECT_EQ(run.t, 0.5);
}

TEST_P(Driver, too_much_work_can_be_continued_with_the_same_result) {
  Integration whole(mixed(), scheme());
  ASSERT_EQ(whole.evolve(1), ARK_SUCCESS);
  Integration parts(mixed(), scheme());
  DeCStepSetMaxNumSteps(parts, 2);
  EXPECT_TRUE(fails(parts, parts.evolve(1), ARK_TOO_MUCH_WORK, "DeCStepSetMaxNumSteps"));
  EXPECT_EQ(parts.steps(), 2);
  while (parts.evolve(1) == ARK_TOO_MUCH_WORK) continue;
  EXPECT_EQ(parts.y(), whole.y());
}

TEST_P(Driver, vector_and_functional_tolerances_weigh_each_component) {
  const auto fi = [](double t, In, Out f) {
    f[0] = 0;
    f[1] = 1e-9 * std::cos(5 * t);
  };
  const Values exact{1, 2e-10 * std::sin(5)};
  Integration vector({nullptr, fi, {1, 0}}, scheme());
  DeCStepSVtolerances(vector, 1e-6, vector.vector({1e-3, 1e-16}));
  EXPECT_LT(distance(read(DeCStepGetErrWeights, vector), {1 / 1.001e-3, 1e16}), 4);
  EXPECT_TRUE(reaches(vector, 1, exact, 5e-15));

  Integration function({nullptr, fi, {1, 0}}, scheme());
  DeCStepWFtolerances(function, [](N_Vector, N_Vector weights, void*) {
    N_VGetArrayPointer(weights)[0] = 1e3;
    N_VGetArrayPointer(weights)[1] = 1e16;
    return 0;
  });
  EXPECT_TRUE(reaches(function, 1, exact, 5e-15));
  EXPECT_EQ(read(DeCStepGetErrWeights, function), Values({1e3, 1e16}));
}

TEST_P(Driver, residual_tolerances_weigh_the_product_with_the_mass_matrix) {
  Ode ode = scalar([](double, double y) { return -4 * y; }, 1);
  ode.mass = [](double, In, Out mass) { mass[0] = 4; };
  Integration run(ode, scheme());
  run.attach_mass(Solver::dense, false);
  DeCStepSStolerances(run, 1e-6, 1e-6);
  EXPECT_DOUBLE_EQ(read(DeCStepGetResWeights, run)[0], 1 / 2e-6);
  DeCStepResStolerance(run, 1e-6);
  EXPECT_DOUBLE_EQ(read(DeCStepGetResWeights, run)[0], 1 / 5e-6);
  EXPECT_TRUE(reaches(run, 0.5, {std::exp(-0.5)}, 2e-5));
  run.reinitialise();
  DeCStepResVtolerance(run, run.vector({4e-6}));
  EXPECT_DOUBLE_EQ(read(DeCStepGetResWeights, run)[0], 1 / 8e-6);
  DeCStepResFtolerance(run, [](N_Vector, N_Vector weights, void*) { return N_VConst(3e5, weights), 0; });
  EXPECT_TRUE(reaches(run, 1, {std::exp(-1)}, 2e-5));
  EXPECT_EQ(read(DeCStepGetResWeights, run)[0], 3e5);
}

TEST_P(Driver, a_loose_residual_tolerance_costs_no_accuracy_or_is_refused) {
  Integration run(scalar([](double, double y) { return -y * y; }, 1), scheme());
  DeCStepResStolerance(run, 1e300);
  EXPECT_TRUE(fails(run, run.evolve(1), ARK_ILL_INPUT, "residual tolerance"));
  DeCStepResStolerance(run, 1e6);
  EXPECT_TRUE(reaches(run, 1, {0.5}, 1e-7));
}

TEST_P(Driver, impossible_tolerances_fail_and_say_how_far_to_loosen_them) {
  Integration run(decay(), scheme());
  DeCStepSStolerances(run, 1e-20, 1e-20);
  EXPECT_TRUE(fails(run, run.evolve(0.01), ARK_TOO_MUCH_ACC, "loosen"));
  const double loosened = 1e-20 * read(DeCStepGetTolScaleFactor, run);
  DeCStepSStolerances(run, loosened, loosened);
  EXPECT_TRUE(reaches(run, 0.01, {std::exp(-0.01)}, 1e-13));
  Integration zero(circle(), scheme());
  DeCStepSStolerances(zero, 1e-6, 0);
  EXPECT_TRUE(fails(zero, zero.evolve(1), ARK_ILL_INPUT, "both zero"));
}

TEST_P(Driver, the_local_error_estimate_passes_the_error_test) {
  Integration run(decay(), scheme());
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
  const double size = std::abs(read(DeCStepGetEstLocalErrors, run)[0]) * read(DeCStepGetErrWeights, run)[0];
  EXPECT_TRUE(size > 1e-4 && size < 3) << size;
}

TEST_P(Driver, dky_gives_derivatives_within_the_last_step) {
  for (const double direction : {1.0, -1.0}) {
    Integration run(circle(), scheme());
    DeCStepSetOrder(run, 9);
    DeCStepSStolerances(run, 1e-11, 1e-11);
    N_Vector dky = run.vector({0, 0});
    EXPECT_EQ(DeCStepGetDky(run, 0, 0, dky), ARK_SUCCESS);
    EXPECT_EQ(Integration::values_of(dky), run.ode.y0);
    ASSERT_EQ(run.evolve(direction), ARK_SUCCESS);
    const double end = read(DeCStepGetCurrentTime, run);
    const double h = read(DeCStepGetLastStep, run);
    for (const double t : {end - h, end - 0.3 * h, end}) {
      for (int k = 0; k <= 3; ++k) {
        ASSERT_EQ(DeCStepGetDky(run, t, k, dky), ARK_SUCCESS);
        EXPECT_NEAR(N_VGetArrayPointer(dky)[0], std::sin(t + k * M_PI / 2), 1e-9 * std::pow(100, k));
      }
    }
    EXPECT_TRUE(fails(run, DeCStepGetDky(run, end + h, 0, dky), ARK_BAD_T, "outside"));
    EXPECT_TRUE(fails(run, DeCStepGetDky(run, NAN, 0, dky), ARK_BAD_T, "outside"));
    EXPECT_TRUE(fails(run, DeCStepGetDky(run, end, -1, dky), ARK_BAD_K, "k = -1"));
    EXPECT_TRUE(fails(run, DeCStepGetDky(run, end, 99, dky), ARK_BAD_K, "k = 99"));
    EXPECT_TRUE(fails(run, DeCStepGetDky(run, end, 0, nullptr), ARK_BAD_DKY, "NULL"));
  }
}

TEST_P(Driver, reinit_gives_what_a_fresh_integrator_does) {
  for (const Solver solver : {Solver::dense, Solver::band, Solver::gmres}) {
    for (const int size : {3, 12}) {
      for (const double fixed : {0.0, 0.05}) {
        const auto arrange = [&](Integration& run) {
          DeCStepSStolerances(run, 1e-5, 1e-7);
          DeCStepSetFixedStep(run, fixed);
        };
        Integration fresh(diffusion(size), scheme(), solver);
        arrange(fresh);
        ASSERT_EQ(fresh.evolve(0.3), ARK_SUCCESS);
        Integration used(diffusion(size), scheme(), solver);
        arrange(used);
        used.reset(1, Values(size, 2));
        DeCStepSetStopTime(used, 1.3);
        ASSERT_EQ(used.evolve(1.2), ARK_SUCCESS);
        used.reinitialise();
        ASSERT_EQ(used.evolve(0.3), ARK_SUCCESS);
        EXPECT_EQ(used.y(), fresh.y()) << static_cast<int>(solver) << ", " << size << ", " << fixed;
        EXPECT_EQ(work(used), work(fresh));
      }
    }
  }
}

TEST_P(Driver, reinit_and_the_part_setters_change_the_splitting) {
  const Ode ode{
      [](double, In y, Out f) { f[0] = -y[0]; }, [](double, In y, Out f) { f[0] = -2 * y[0]; }, {1}};
  Integration run(ode, scheme());
  for (const auto& [choose, rate] :
       {std::pair{&DeCStepSetExplicit, 1}, {DeCStepSetImplicit, 2}, {DeCStepSetImEx, 3}}) {
    run.reset(0, {1});
    ASSERT_EQ(choose(run), ARK_SUCCESS);
    EXPECT_TRUE(reaches(run, 0.2, {std::exp(-0.2 * rate)}, 1e-7));
  }
  run.ode.fi = nullptr;
  run.reinitialise();
  EXPECT_TRUE(reaches(run, 0.2, {std::exp(-0.2)}, 1e-7));
  EXPECT_TRUE(fails(run, DeCStepSetImEx(run), ARK_ILL_INPUT, "fi is NULL"));
}

TEST_P(Driver, reset_keeps_the_counters_and_drops_the_stop_time) {
  Integration run(decay(), scheme());
  DeCStepSetStopTime(run, 1.5);
  ASSERT_EQ(run.evolve(0.5), ARK_SUCCESS);
  const std::vector<long> before = work(run);
  run.reset(1, {7});
  EXPECT_EQ(work(run), before);
  EXPECT_TRUE(reaches(run, 2, {7 * std::exp(-1)}, 1e-6));
  DeCStepSetInitStep(run, 1e-4);
  run.reset(2, run.y());
  ASSERT_EQ(run.evolve(3, ARK_ONE_STEP), ARK_SUCCESS);
  EXPECT_EQ(read(DeCStepGetLastStep, run), 1e-4);
}

TEST_P(Driver, a_reset_before_every_step_costs_few_steps) {
  Integration plain(mixed(), scheme());
  ASSERT_EQ(plain.evolve(1), ARK_SUCCESS);
  Integration run(mixed(), scheme());
  while (run.t < 1) {
    run.reset(run.t, run.y());
    DeCStepSetStopTime(run, 1);
    ASSERT_GE(run.evolve(1, ARK_ONE_STEP), 0);
  }
  EXPECT_LT(distance(run.y(), kMixedAtOne), 1e-7);
  EXPECT_LE(run.count(DeCStepGetNumStepAttempts), 2 * plain.count(DeCStepGetNumStepAttempts));
}

TEST_P(Driver, resize_goes_on_with_another_size) {
  int size = 2;
  const auto fi = [&](double, In y, Out f) { std::transform(y, y + size, f, std::negate()); };
  Integration run({nullptr, fi, {1, 2}}, scheme());
  DeCStepSVtolerances(run, 1e-8, run.vector({1e-10, 1e-10}));
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
  DeCStepSetStopTime(run, 2);
  const long steps = run.steps();
  const double step = read(DeCStepGetCurrentStep, run);
  EXPECT_TRUE(
      fails(run, DeCStepResize(run, run.vector({NAN}), 1, 1, nullptr, nullptr), ARK_ILL_INPUT, "finite"));

  size = 3;
  run.state = run.vector({1, 2, 3});
  ASSERT_EQ(DeCStepResize(run, run.state, 0.5, 1, nullptr, nullptr), ARK_SUCCESS);
  EXPECT_EQ(read(DeCStepGetCurrentStep, run), step / 2);
  EXPECT_EQ(run.steps(), steps);
  EXPECT_TRUE(fails(run, run.evolve(3), ARK_ILL_INPUT, "attach a new one"));
  run.attach(Solver::dense);
  EXPECT_TRUE(fails(run, run.evolve(3), ARK_ILL_INPUT, "set it again"));
  DeCStepSVtolerances(run, 1e-8, run.vector(Values(3, 1e-10)));
  EXPECT_EQ(run.evolve(3), ARK_TSTOP_RETURN);
  EXPECT_LT(distance(run.y(), {std::exp(-1), 2 * std::exp(-1), 3 * std::exp(-1)}), 1e-6);
}

TEST(Resize, passes_the_tolerances_through_the_users_function) {
  Integration run({[](double, In, Out f) { f[0] = 1; }, nullptr, {0, 0}});
  DeCStepSVtolerances(run, 0, run.vector({0.5, 0.25}));
  run.state = run.vector({0});
  const auto shrink = [](N_Vector vector, N_Vector model, void*) {
    return NV_LENGTH_S(vector) = NV_LENGTH_S(model), 0;
  };
  const auto refuse = [](N_Vector, N_Vector, void*) { return -1; };
  EXPECT_TRUE(
      fails(run, DeCStepResize(run, run.state, 1, 0, refuse, nullptr), ARK_MEM_FAIL, "resize function"));
  ASSERT_EQ(DeCStepResize(run, run.state, 1, 0, shrink, nullptr), ARK_SUCCESS);
  EXPECT_EQ(read(DeCStepGetErrWeights, run), Values{2});
  EXPECT_TRUE(reaches(run, 1, {1}, 1e-12));
}

TEST_P(Driver, steps_keep_within_their_bounds) {
  Integration run(decay(), scheme());
  DeCStepSStolerances(run, 1e-4, 1e-4);
  DeCStepSetInitStep(run, 0.02);
  DeCStepSetMinStep(run, 0.01);
  DeCStepSetMaxStep(run, 0.05);
  while (run.t < 1) {
    ASSERT_EQ(run.evolve(1, ARK_ONE_STEP), ARK_SUCCESS);
    const double h = read(DeCStepGetLastStep, run);
    EXPECT_TRUE(h >= 0.01 && h <= 0.05) << h;
  }
  EXPECT_EQ(read(DeCStepGetActualInitStep, run), 0.02);

  Integration fast(scalar([](double t, double) { return std::cos(300 * t); }, 0), scheme());
  DeCStepSetMinStep(fast, 0.1);
  EXPECT_TRUE(fails(fast, fast.evolve(1), ARK_ERR_FAILURE, "lower bound"));
  DeCStepSetMinStep(fast, 0);
  DeCStepSetInitStep(fast, 1);
  DeCStepSetMaxErrTestFails(fast, 1);
  EXPECT_TRUE(fails(fast, fast.evolve(1), ARK_ERR_FAILURE, "too many attempts"));
}

TEST_P(Driver, the_stability_function_limits_the_step) {
  Integration run(all_explicit(decay()), scheme());
  DeCStepSStolerances(run, 1e-3, 1e-3);
  double limit = 0.04;
  DeCStepSetStabilityFn(
      run, [](N_Vector, double, double* h, void* data) { return *h = *static_cast<double*>(data), 0; },
      &limit);
  DeCStepSetCFLFraction(run, 0.25);
  ASSERT_EQ(run.evolve(-0.995), ARK_SUCCESS);
  EXPECT_EQ(run.steps(), 100);
  EXPECT_GT(run.count(DeCStepGetNumExpSteps), 0);
  EXPECT_EQ(run.count(DeCStepGetNumExpSteps) + run.count(DeCStepGetNumAccSteps), 100);
}

TEST_P(Driver, roots_have_directions) {
  Integration run(circle(), scheme());
  DeCStepSStolerances(run, 1e-6, 1e-6);
  run.attach_roots(3, [](double, In y, Out g) { g[0] = g[1] = g[2] = y[1]; });
  std::array<int, 3> directions{1, -1, 0};
  DeCStepSetRootDirection(run, directions.data());
  for (const auto& [t, expected] : {std::pair{M_PI / 2, std::array{0, -1, -1}}, {1.5 * M_PI, {1, 0, 1}}}) {
    ASSERT_EQ(run.evolve(6), ARK_ROOT_RETURN);
    EXPECT_NEAR(run.t, t, 1e-4);
    EXPECT_NEAR(run.y(1), 0, 1e-13);
    std::array<int, 3> found{};
    DeCStepGetRootInfo(run, found.data());
    EXPECT_EQ(found, expected);
  }
  EXPECT_GT(run.count(DeCStepGetNumGEvals), 0);
  DeCStepRootInit(run, 0, nullptr);
  EXPECT_EQ(run.evolve(9), ARK_SUCCESS);
}

TEST_P(Driver, a_ball_bounces_by_resets_at_roots) {
  const auto fall = [](double, In y, Out f) {
    f[0] = y[1];
    f[1] = -2;
  };
  Integration run({fall, nullptr, {1, 0}}, scheme());
  run.attach_roots(1, [](double, In y, Out g) { g[0] = y[0]; });
  for (const double t : {1.0, 2.0, 2.5, 2.75, 2.875}) {
    ASSERT_EQ(run.evolve(10), ARK_ROOT_RETURN);
    EXPECT_NEAR(run.t, t, 1e-7);
    run.reset(run.t, {0, -0.5 * run.y(1)});
  }
}

TEST(RootWarnings, a_function_that_stays_zero_warns_unless_silenced) {
  for (const bool silenced : {false, true}) {
    Integration run(decay());
    run.attach_roots(1, [](double, In, Out g) { g[0] = 0; });
    if (silenced) DeCStepSetNoInactiveRootWarn(run);
    EXPECT_EQ(run.evolve(1), ARK_SUCCESS);
    EXPECT_EQ(run.messages.size(), silenced ? 0 : 1);
  }
}

TEST_P(Driver, constraints_hold_at_every_step_and_between_steps) {
  for (const double sign : {1.0, -1.0}) {
    Integration run(scalar([](double, double y) { return -100 * y; }, sign), scheme());
    DeCStepSStolerances(run, 1e-2, 1e-2);
    ASSERT_EQ(DeCStepSetConstraints(run, run.vector({sign})), ARK_SUCCESS);
    while (run.t < 5) {
      ASSERT_EQ(run.evolve(5, ARK_ONE_STEP), ARK_SUCCESS) << run.error();
      ASSERT_GE(sign * run.y(0), 0);
    }
    run.reinitialise();
    for (int k = 1; k <= 100; ++k) {
      ASSERT_TRUE(reaches(run, 0.01 * k, {sign * std::exp(-k)}, 0.1));
      ASSERT_GE(sign * run.y(0), 0);
    }
  }
}

TEST_P(Driver, constraints_that_the_solution_breaks_fail) {
  for (const double kind : {1.0, 2.0}) {
    for (const double fixed : {0.0, 0.3}) {
      Integration run(scalar([](double, double) { return -1; }, 1), scheme());
      DeCStepSetConstraints(run, run.vector({kind}));
      DeCStepSetFixedStep(run, fixed);
      EXPECT_TRUE(fails(run, run.evolve(2), ARK_CONSTR_FAIL, "constraints")) << kind;
      EXPECT_GE(run.y(0), 0);
      EXPECT_NEAR(run.t, 1, 0.11);
      EXPECT_GT(run.count(DeCStepGetNumConstrFails), 0);
      EXPECT_LT(run.count(DeCStepGetNumStepAttempts), 2000);
      run.reset(0, {-1});
      EXPECT_TRUE(fails(run, run.evolve(2), ARK_ILL_INPUT, "constraints"));
      DeCStepSetConstraints(run, nullptr);
      EXPECT_TRUE(reaches(run, 2, {-3}, 1e-7));
    }
  }
}

TEST_P(Driver, constraints_that_the_state_already_breaks_do_not_change_the_output) {
  Integration run(decay(), scheme());
  DeCStepSetFixedStep(run, 0.1);
  ASSERT_EQ(run.evolve(0.01), ARK_SUCCESS);
  DeCStepSetConstraints(run, run.vector({-1}));
  EXPECT_TRUE(reaches(run, 0.02, {std::exp(-0.02)}, 1e-5));
  EXPECT_TRUE(fails(run, run.evolve(1), ARK_CONSTR_FAIL, "constraints"));
}

TEST_P(Driver, a_right_hand_side_may_refuse_states_outside_its_domain) {
  const auto fi = [](double, In y, Out f) { return f[0] = -std::sqrt(y[0]), y[0] < 0 ? 1 : 0; };
  for (const Ode& ode : {Ode{nullptr, fi, {1}}, Ode{fi, nullptr, {1}}}) {
    Integration run(ode, scheme());
    DeCStepSetInitStep(run, 10);
    DeCStepSetStopTime(run, 1.99);
    EXPECT_TRUE(reaches(run, 1.99, {0.005 * 0.005}, 1e-7));
  }
  Integration never({nullptr, [](double t, In, Out f) { return f[0] = 1, t > 0.5 ? 1 : 0; }, {0}}, scheme());
  EXPECT_TRUE(fails(never, never.evolve(1), ARK_REPTD_RHSFUNC_ERR, "recoverable"));
  EXPECT_NEAR(never.t, 0.5, 1e-9);
}

TEST_P(Driver, the_step_hook_sees_each_accepted_step_and_may_change_it) {
  Integration run(circle(), scheme());
  DeCStepSStolerances(run, 1e-3, 1e-3);
  Values times;
  run.extra = &times;
  DeCStepSetPostprocessStepFn(run, [](double t, N_Vector y, void* data) {
    static_cast<Values*>(Integration::of(data).extra)->push_back(t);
    N_VScale(1 / std::sqrt(N_VDotProd(y, y)), y, y);
    return 0;
  });
  DeCStepSetInitStep(run, 5);
  DeCStepSetStopTime(run, 10);
  EXPECT_TRUE(reaches(run, 10, {std::sin(10), std::cos(10)}, 3e-2));
  EXPECT_NEAR(std::hypot(run.y(0), run.y(1)), 1, 1e-15);
  EXPECT_EQ(times.size(), run.steps());
  EXPECT_TRUE(std::is_sorted(times.begin(), times.end()));
}

TEST_P(Driver, the_stage_hook_sets_boundary_values_for_the_right_hand_side) {
  // The hooks keep y₁ = t, which the equation leaves alone, and y₀′ = y₁.
  const auto fe = [](double, In y, Out f) {
    f[0] = y[1];
    f[1] = 0;
  };
  const auto impose = [](double t, N_Vector y, void*) { return N_VGetArrayPointer(y)[1] = t, 0; };
  for (const double fixed : {0.0, 0.25}) {
    Integration run({fe, nullptr, {0, 0}}, scheme());
    DeCStepSetPostprocessStageFn(run, impose);
    DeCStepSetPostprocessStepFn(run, impose);
    DeCStepSetFixedStep(run, fixed);
    DeCStepSetMaxNumSteps(run, 100);
    EXPECT_TRUE(reaches(run, 0.9, {0.405, 0.9}, 1e-7)) << fixed;
  }
}

TEST_P(Driver, the_stage_predictor_changes_only_the_guess) {
  Integration plain(mixed(), scheme());
  ASSERT_EQ(plain.evolve_fixed(1, 10), ARK_TSTOP_RETURN);
  Integration run(mixed(), scheme());
  int calls = 0;
  run.extra = &calls;
  DeCStepSetStagePredictFn(run, [](double, N_Vector y, void* data) {
    ++*static_cast<int*>(Integration::of(data).extra);
    return N_VScale(1.01, y, y), 0;
  });
  ASSERT_EQ(run.evolve_fixed(1, 10), ARK_TSTOP_RETURN);
  EXPECT_GE(calls, 10);
  EXPECT_LT(distance(run.y(), plain.y()), 1e-8);
}

TEST_P(Driver, counters_match_the_calls) {
  for (const Solver solver : {Solver::dense, Solver::gmres}) {
    std::array<long, 3> calls{};
    Ode ode = diffusion(3);
    long* counter = calls.data();
    for (Function* function : {&ode.fe, &ode.fi, &ode.jacobian}) {
      *function = [count = counter++, inner = *function](double t, In y, Out f) {
        return ++*count, inner(t, y, f);
      };
    }
    Integration run(ode, scheme(), solver);
    DeCStepSStolerances(run, 1e-5, 1e-5);
    DeCStepSetInitStep(run, 3);
    ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
    const std::vector<long> counts = work(run);
    EXPECT_EQ(counts[0], calls[0]);
    EXPECT_EQ(counts[1] + run.count(DeCStepGetNumLinRhsEvals), calls[1]);
    EXPECT_EQ(run.count(DeCStepGetNumJacEvals), calls[2]);
    const long failures = run.count(DeCStepGetNumErrTestFails) + run.count(DeCStepGetNumStepSolveFails);
    EXPECT_GT(failures, 0);
    EXPECT_EQ(run.count(DeCStepGetNumStepAttempts), run.steps() + failures);
    EXPECT_EQ(run.count(DeCStepGetNumLinIters) > 0, solver == Solver::gmres);
    EXPECT_EQ(run.count(DeCStepGetNumJtimesEvals), run.count(DeCStepGetNumLinIters));
  }
}

}  // namespace
}  // namespace decstep::test
