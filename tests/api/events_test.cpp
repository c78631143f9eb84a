// Stop times and roots, with inputs of the kinds that have tripped up other integrators.
#include <algorithm>

#include "support/checks.hpp"

namespace decstep::test {
namespace {

DECSTEP_FOR_SCHEMES(StopTime, kSeven);
DECSTEP_FOR_SCHEMES(Roots, kSeven);

Ode sine() {
  return scalar([](double t, double) { return std::cos(t); }, 0);
}

// Keeps in `furthest` the largest `direction` · t that the right-hand side has seen.
Ode watched(Ode ode, double& furthest, double direction = 1) {
  furthest = -HUGE_VAL;
  for (Function* part : {&ode.fe, &ode.fi}) {
    if (!*part) continue;
    *part = [&furthest, direction, inner = *part](double t, In y, Out f) {
      furthest = std::max(furthest, direction * t);
      return inner(t, y, f);
    };
  }
  return ode;
}

template <class G>
void attach_root(Integration& run, G g) {
  run.attach_roots(1, [g](double t, In y, Out values) { values[0] = g(t, y[0]); });
}

Values roots_until(Integration& run, double tout) {
  Values times;
  int flag = 0;
  while ((flag = run.evolve(tout)) == ARK_ROOT_RETURN && times.size() < 1000) times.push_back(run.t);
  EXPECT_GE(flag, 0) << run.error();
  return times;
}

TEST_P(StopTime, output_before_it_is_interpolated) {
  Integration run(constant_slope(1), scheme());
  DeCStepSetStopTime(run, 1.5);
  DeCStepSetInitStep(run, 1.5);
  EXPECT_EQ(run.evolve(0.8), ARK_SUCCESS);
  EXPECT_NEAR(run.y(0), 0.8, 1e-9);
  EXPECT_EQ(run.evolve(2), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t, 1.5);
  EXPECT_NEAR(run.y(0), 1.5, 1e-9);
}

TEST_P(StopTime, output_at_it_is_exact_and_the_run_goes_on) {
  Integration run(decay(), scheme());
  DeCStepSetStopTime(run, 1);
  EXPECT_EQ(run.evolve(1), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t, 1);
  EXPECT_TRUE(reaches(run, 2, {std::exp(-2)}, 1e-7));
}

TEST_P(StopTime, holds_after_a_reset) {
  double furthest = 0;
  Integration run(watched(decay(), furthest), scheme());
  ASSERT_EQ(run.evolve(10), ARK_SUCCESS);
  run.reset(0, {1});
  DeCStepSetStopTime(run, 1e-3);
  furthest = 0;
  EXPECT_EQ(run.evolve(1), ARK_TSTOP_RETURN);
  EXPECT_EQ(furthest, 1e-3);
  EXPECT_NEAR(run.y(0), std::exp(-1e-3), 1e-8);
}

TEST_P(StopTime, leaves_no_sliver_step) {
  for (const int steps : {10, 49, 65, 30000}) {
    Integration run(all_explicit(decay()), scheme());
    DeCStepSetOrder(run, 1);
    EXPECT_EQ(run.evolve_fixed(1, steps), ARK_TSTOP_RETURN);
    EXPECT_EQ(run.steps(), steps);
    EXPECT_EQ(run.evolve_fixed(1.7, 7), ARK_TSTOP_RETURN);
    EXPECT_EQ(run.steps(), steps + 7);
  }
}

TEST_P(StopTime, outputs_on_the_grid_of_a_fixed_step_add_no_step) {
  Integration run(decay(), scheme());
  DeCStepSetFixedStep(run, 0.1);
  double tout = 0;
  for (int k = 1; k <= 200; ++k) {
    ASSERT_EQ(run.evolve(tout += 0.1), ARK_SUCCESS);
    ASSERT_EQ(run.steps(), k);
  }
}

TEST_P(StopTime, nothing_is_evaluated_past_it_whatever_chooses_the_first_step) {
  for (const double direction : {1.0, -1.0}) {
    for (const double t0 : {0.0, 0.1, 1e6}) {
      for (const double span : {1e-9, 1e-3, 0.7}) {
        for (int chooser = 0; chooser < 5; ++chooser) {
          SCOPED_TRACE(testing::Message() << direction * span << " from " << t0 << ", choice " << chooser);
          double furthest = 0;
          Ode ode = chooser == 4 ? constant_slope(0) : vibrating();
          ode.t0 = t0;
          Integration run(watched(ode, furthest, direction), scheme());
          attach_root(run,
                      [&](double t, double) { return 2e6 + (furthest = std::max(furthest, direction * t)); });
          if (chooser == 1) DeCStepSetInitStep(run, 5 * direction);
          if (chooser == 2) DeCStepSetFixedStep(run, 0.03);
          if (chooser == 3) DeCStepSetMinStep(run, std::min(3 * span, 2e-3));
          const double stop = t0 + direction * span;
          DeCStepSetStopTime(run, stop);
          EXPECT_EQ(run.evolve(t0 + 100 * direction), ARK_TSTOP_RETURN) << run.error();
          EXPECT_EQ(furthest, direction * stop);
        }
      }
    }
  }
}

TEST_P(StopTime, may_be_set_inside_a_step_that_ran_ahead) {
  Integration run(decay(), scheme());
  DeCStepSetFixedStep(run, 0.125);
  ASSERT_EQ(run.evolve(0.01), ARK_SUCCESS);
  EXPECT_TRUE(fails(run, DeCStepSetStopTime(run, 0.005), ARK_ILL_INPUT, "behind"));
  ASSERT_EQ(DeCStepSetStopTime(run, 0.02), ARK_SUCCESS);
  EXPECT_EQ(run.evolve(1), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t, 0.02);
  EXPECT_TRUE(reaches(run, 1, {std::exp(-1)}, 1e-6));
}

TEST_P(StopTime, a_jump_in_the_right_hand_side_there_needs_no_reset) {
  for (const double fixed : {0.0, 0.05}) {
    double slope = 1;
    Integration run(scalar([&](double, double y) { return slope - y; }, 0), scheme());
    DeCStepSetFixedStep(run, fixed);
    double exact = 0;
    for (int k = 1; k <= 4; ++k, slope = -slope) {
      DeCStepSetStopTime(run, k);
      exact = slope + (exact - slope) * std::exp(-1);
      EXPECT_TRUE(reaches(run, k, {exact}, 2e-7));
    }
  }
}

TEST_P(Roots, one_at_the_start_is_not_reported) {
  Integration run(sine(), scheme());
  DeCStepSetFixedStep(run, 0.1);
  attach_root(run, [](double, double y) { return y; });
  EXPECT_LT(distance(roots_until(run, 4), {M_PI}), 1e-6);
}

TEST_P(Roots, nan_fails) {
  Integration run(constant_slope(1), scheme());
  DeCStepSetFixedStep(run, 1);
  attach_root(run, [](double t, double) { return t > 0.4 && t < 0.6 ? NAN : t - 0.5; });
  EXPECT_TRUE(fails(run, run.evolve(2), ARK_RTFUNC_FAIL, "not finite"));
  // The root is still ahead of the user, and is found once the function is mended.
  EXPECT_LE(run.t, 0.4);
  EXPECT_NEAR(run.y(0), run.t, 1e-9);
  run.roots = [](double t, In, Out g) { g[0] = t - 0.5; };
  EXPECT_LT(distance(roots_until(run, 2), {0.5}), 1e-12);
}

TEST_P(Roots, are_found_in_order_going_backward) {
  Integration run(constant_slope(1), scheme());
  DeCStepSetMaxStep(run, 0.5);
  attach_root(run, [](double t, double) { return std::cos(t) + 0.9; });
  EXPECT_LT(distance(roots_until(run, -5), {-2.690566, -3.592619}), 1e-6);
}

TEST_P(Roots, several_in_one_step_are_all_found) {
  for (const double frequency : {1.0, 7.0, 40.0}) {
    for (const double fixed : {0.0, 10.0}) {
      Integration run(constant_slope(1), scheme());
      DeCStepSetFixedStep(run, fixed);
      attach_root(run, [=](double, double y) { return std::cos(frequency * y); });
      Values expected;
      for (int k = 0; (k + 0.5) * M_PI < 10 * frequency; ++k) {
        expected.push_back((k + 0.5) * M_PI / frequency);
      }
      EXPECT_LT(distance(roots_until(run, 10), expected), 1e-7) << frequency;
    }
  }
}

TEST_P(Roots, close_pairs_and_triples_are_told_apart) {
  for (const double gap : {1e-1, 1e-3, 1e-7}) {
    Integration run(constant_slope(0), scheme());
    attach_root(run, [=](double t, double) { return (t - 3) * (t - 3 - gap); });
    EXPECT_LT(distance(roots_until(run, 10), {3, 3 + gap}), 1e-12) << gap;
  }
  Integration run(constant_slope(0), scheme());
  attach_root(run, [](double t, double) { return (t - 3) * (t - 3.01) * (t - 3.02); });
  EXPECT_LT(distance(roots_until(run, 10), {3, 3.01, 3.02}), 1e-12);
}

TEST_P(Roots, the_scale_of_the_function_and_of_time_does_not_matter) {
  for (const double scale : {1e-300, 1e-170, 1e170, 1e308}) {
    Integration run(sine(), scheme());
    attach_root(run, [=](double, double y) { return scale * (y - 0.5); });
    EXPECT_LT(distance(roots_until(run, 3), {M_PI / 6, 5 * M_PI / 6}), 1e-6) << scale;
  }
  for (const double unit : {1e-30, 1e30}) {
    Integration run(scalar([=](double, double y) { return -y / unit; }, 1), scheme());
    attach_root(run, [](double, double y) { return y - 0.5; });
    EXPECT_LT(distance(roots_until(run, 3 * unit), {std::log(2) * unit}), 1e-6 * unit) << unit;
  }
}

TEST_P(Roots, the_search_ends_on_the_shortest_step_there_is) {
  Integration run(decay(), scheme());
  attach_root(run, [](double, double y) { return y - 0.5; });
  DeCStepSetFixedStep(run, 5e-324);
  DeCStepSetMaxNumSteps(run, 3);
  EXPECT_EQ(run.evolve(1), ARK_TOO_MUCH_WORK) << run.error();
}

TEST_P(Roots, one_on_a_step_end_an_output_or_the_stop_time_is_reported_once) {
  Integration run(constant_slope(1), scheme());
  DeCStepSetFixedStep(run, 0.25);
  DeCStepSetStopTime(run, 2);
  attach_root(run, [](double t, double) { return (t - 0.5) * (t - 1.1) * (t - 2); });
  EXPECT_EQ(roots_until(run, 1.1).size(), 2);
  EXPECT_EQ(roots_until(run, 3).size(), 1);
  EXPECT_EQ(run.t, 2);
  EXPECT_EQ(roots_until(run, 3).size(), 0);
}

TEST_P(Roots, a_jump_and_a_flat_stretch_are_handled) {
  Integration run(constant_slope(1), scheme());
  attach_root(run, [](double t, double) { return t < 1 ? 0 : t < 2.5 ? 1 : -1; });
  EXPECT_LT(distance(roots_until(run, 4), {2.5}), 1e-12);
}

}  // namespace
}  // namespace decstep::test
