// What the schemes compute, how accurate it is, and how much work it takes.
#include <algorithm>
#include <set>

#include "support/checks.hpp"

namespace decstep::test {
namespace {

DECSTEP_FOR_SCHEMES(Schemes, kSeven);
DECSTEP_FOR_SCHEMES(PaperSchemes, kSix);

struct Row {
  Ode (*problem)();
  const char* scheme;
  const char* nodes;
  int order;
  double sweep_tolerance;
  double end;
  int steps;
  long sweeps;
  double first;
  double second;
};

TEST(Reference, every_row_is_met_with_the_same_sweeps) {
  const std::vector<Row> rows{
#include "api/reference_rows.inc"
  };
  for (const Row& row : rows) {
    SCOPED_TRACE(testing::Message() << "row " << &row - rows.data() + 1);
    Ode ode = row.problem();
    ode.jacobian = nullptr;
    Integration run(ode, row.scheme);
    DeCStepSStolerances(run, 1e-13, 1e-13);
    DeCStepSetNodesName(run, row.nodes);
    DeCStepSetOrder(run, row.order);
    DeCStepSetSweepTolerance(run, row.sweep_tolerance);
    EXPECT_EQ(run.evolve_fixed(row.end, row.steps), ARK_TSTOP_RETURN) << run.error();
    EXPECT_LE(distance(run.y(), {row.first, row.second}), 1e-10);
    EXPECT_EQ(run.count(DeCStepGetNumSweeps), row.sweeps);
  }
}

struct Method {
  const char* scheme;
  int order;
  const char* nodes = "lobatto";
  double tolerance = 1e-13;
};

// y = (e^(t/2), 1 / (1 + t)). Mild, so that the order shows before round-off does.
Ode gentle() {
  const auto fe = [](double t, In y, Out f) {
    f[0] = y[0] * y[1] * (1 + t);
    f[1] = -0.5 * y[1] * y[0] * std::exp(-t / 2) / (1 + t);
  };
  const auto fi = [](double t, In y, Out f) {
    f[0] = -0.5 * y[0] * y[0] * std::exp(-t / 2);
    f[1] = -0.5 * y[1] * y[1];
  };
  return {fe, fi, {1, 1}};
}

double fixed_step_error(const Ode& ode, const Method& method, int steps) {
  Integration run(ode, method.scheme);
  DeCStepSStolerances(run, method.tolerance, method.tolerance);
  DeCStepSetOrder(run, method.order);
  DeCStepSetNodesName(run, method.nodes);
  EXPECT_EQ(run.evolve_fixed(1, steps), ARK_TSTOP_RETURN) << run.error();
  return distance(run.y(), {std::exp(0.5), 0.5});
}

// Over two halvings, since an error that changes sign spoils a single one.
double measured_order(const Ode& ode, const Method& method, int steps) {
  return std::log2(fixed_step_error(ode, method, steps) / fixed_step_error(ode, method, 4 * steps)) / 2;
}

std::array<Ode, 3> splittings(const Ode& ode = gentle()) {
  return {ode, all_implicit(ode), all_explicit(ode)};
}

TEST_P(PaperSchemes, converge_at_their_order_imex_implicit_and_explicit) {
  for (const Ode& ode : splittings()) {
    for (const char* nodes : {"lobatto", "equispaced"}) {
      for (int order = 1; order <= 5; ++order) {
        EXPECT_GT(measured_order(ode, {scheme(), order, nodes}, 16), order - 0.5)
            << nodes << ", fe " << !!ode.fe << ", fi " << !!ode.fi;
      }
    }
  }
}

TEST(Radau, has_its_order_at_a_fixed_step_whatever_the_tolerances) {
  for (const Ode& ode : splittings()) {
    for (const double tolerance : {1e-1, 1e-4, 1e-13}) {
      SCOPED_TRACE(testing::Message() << tolerance << ", fe " << !!ode.fe << ", fi " << !!ode.fi);
      EXPECT_GT(measured_order(ode, {"radau", 3, "lobatto", tolerance}, 8), 2.6);
      EXPECT_GT(measured_order(ode, {"radau", 0, "lobatto", tolerance}, 6), 4.5);
      EXPECT_GT(measured_order(ode, {"radau", 6, "lobatto", tolerance}, 2), 6);
    }
  }
}

TEST(Radau, takes_at_least_the_order_asked_for) {
  for (int order = 1; order <= 15; ++order) {
    Integration run(mixed());
    DeCStepSetOrder(run, order);
    EXPECT_TRUE(reaches(run, 1, kMixedAtOne, 1e-6));
    int used = 0;
    DeCStepGetLastOrder(run, &used);
    EXPECT_EQ(used, std::max(order | 1, 3));
  }
}

TEST_P(PaperSchemes, reach_round_off_at_orders_up_to_25) {
  for (const Ode& ode : splittings()) {
    for (const int order : {14, 19, 25}) EXPECT_LT(fixed_step_error(ode, {scheme(), order}, 10), 1e-12);
    EXPECT_LT(fixed_step_error(ode, {scheme(), 14, "equispaced"}, 10), 1e-11);
  }
}

TEST_P(PaperSchemes, integrate_polynomials_of_their_order_exactly) {
  for (int order = 1; order <= 25; ++order) {
    Integration run(scalar([order](double t, double) { return order * std::pow(t, order - 1); }, 0),
                    scheme());
    DeCStepSetOrder(run, order);
    ASSERT_EQ(run.evolve_fixed(1, 1), ARK_TSTOP_RETURN) << run.error();
    EXPECT_NEAR(run.y(0), 1, 1e-13) << order;
  }
}

TEST_P(Schemes, errors_follow_the_tolerance_at_the_end_and_between_steps) {
  constexpr int kOutputs = 23;
  std::vector<Values> exact;
  for (int k = 1; k <= kOutputs; ++k) exact.push_back(solution(mixed(), 3.0 * k / kOutputs));
  for (const Ode& ode : splittings(mixed())) {
    double last = 1;
    for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
      Integration run(ode, scheme());
      DeCStepSStolerances(run, tolerance, tolerance);
      double worst = 0;
      for (int k = 1; k <= kOutputs; ++k) {
        ASSERT_EQ(run.evolve(3.0 * k / kOutputs), ARK_SUCCESS) << run.error();
        worst = std::max(worst, distance(run.y(), exact[k - 1]));
      }
      EXPECT_LT(worst, 20 * tolerance);
      EXPECT_LT(worst, last / 10);
      last = worst;
    }
  }
}

TEST_P(PaperSchemes, control_the_error_at_any_order_and_with_a_sweep_tolerance) {
  for (const int order : {1, 2, 3, 8, 13, 0}) {
    const double tolerance = order == 1 || order == 2 ? 1e-5 : 1e-8;
    Integration run(mixed(), scheme());
    DeCStepSStolerances(run, tolerance, tolerance);
    DeCStepSetOrder(run, order);
    if (order == 0) DeCStepSetSweepTolerance(run, 1e-9);
    // At order 1 the local errors of hundreds of steps add up.
    EXPECT_TRUE(reaches(run, 1, kMixedAtOne, (order == 1 ? 300 : 20) * tolerance)) << order;
  }
}

TEST_P(PaperSchemes, sweep_tolerance_is_relative_at_any_scale) {
  const auto sweeps = [](double scale) {
    Integration run(scalar([](double, double y) { return -y; }, scale), scheme());
    DeCStepSStolerances(run, 1e-12, 0);
    DeCStepSetSweepTolerance(run, 1e-8);
    EXPECT_EQ(run.evolve_fixed(1, 4), ARK_TSTOP_RETURN) << run.error();
    EXPECT_NEAR(run.y(0) / scale, std::exp(-1), 1e-7);
    return run.count(DeCStepGetNumSweeps);
  };
  EXPECT_EQ(sweeps(1e200), sweeps(1));
  EXPECT_EQ(sweeps(1e-200), sweeps(1));
}

TEST_P(PaperSchemes, evaluate_nothing_twice) {
  Ode ode = mixed();
  int calls = 0;
  std::set<Values> points;
  for (Function* part : {&ode.fe, &ode.fi}) {
    *part = [&, inner = *part, which = part == &ode.fe ? 0.0 : 1.0](double t, In y, Out f) {
      ++calls;
      points.insert({which, t, y[0], y[1]});
      return inner(t, y, f);
    };
  }
  Integration run(ode, scheme());
  ASSERT_EQ(run.evolve_fixed(1, 10), ARK_TSTOP_RETURN);
  EXPECT_EQ(points.size(), calls);
}

TEST(Work, u_and_du_variants_do_less) {
  const auto work = [](const std::string& scheme) {
    Integration run(vibrating(), scheme.c_str());
    DeCStepSetLinear(run, 0);
    DeCStepSetOrder(run, 9);
    EXPECT_EQ(run.evolve_fixed(1, 10), ARK_TSTOP_RETURN);
    long fe = 0;
    long fi = 0;
    DeCStepGetNumRhsEvals(run, &fe, &fi);
    return std::array<long, 3>{fe, fi, run.count(DeCStepGetNumLinSolves)};
  };
  for (const std::string family : {"sDeC", "bDeC"}) {
    const auto plain = work(family);
    const auto u = work(family + "u");
    const auto du = work(family + "du");
    // Nine sweeps over five nodes, or over 1, 2, 3, 4, 5, 5, 5, 5 and 5.
    EXPECT_EQ(plain[2], 450);
    EXPECT_EQ(u[2], 350);
    EXPECT_EQ(du[2], 350);
    EXPECT_LE(u[0], plain[0]);
    EXPECT_LT(du[0], u[0]);
    EXPECT_LT(u[1], plain[1]);
    EXPECT_LT(du[1], plain[1]);
  }
}

TEST_P(PaperSchemes, finish_the_van_der_pol_runs_of_the_paper) {
  const Values exact = solution(van_der_pol(), 20);
  for (const int steps : {30, 80, 150, 300}) {
    for (const double sweep_tolerance : {0.0, 1e-6}) {
      SCOPED_TRACE(testing::Message() << steps << " steps, " << sweep_tolerance);
      Integration run(van_der_pol(), scheme());
      DeCStepSetSweepTolerance(run, sweep_tolerance);
      EXPECT_EQ(run.evolve_fixed(20, steps), ARK_TSTOP_RETURN) << run.error();
      EXPECT_EQ(run.steps(), steps);
      if (steps == 300) {
        EXPECT_LT(distance(run.y(), exact), sweep_tolerance > 0 ? 1e-3 : 0.5);
      }
    }
  }
}

TEST(Stability, an_order_that_is_unstable_on_stiff_modes_warns_once_and_names_a_stable_one) {
  const auto warnings = [](const Ode& ode, const char* scheme, int order) {
    Integration run(ode, scheme);
    DeCStepSetOrder(run, order);
    run.evolve(1);
    run.reinitialise();
    run.evolve(1);
    EXPECT_LE(run.messages.size(), 1);
    return run.warnings();
  };
  EXPECT_NE(warnings(decay(), "sDeC", 8).find("order 7 is stable"), std::string::npos);
  EXPECT_NE(warnings(decay(), "sDeCdu", 12).find("order 11 is stable"), std::string::npos);
  EXPECT_EQ(warnings(decay(), "sDeC", 7), "");
  EXPECT_EQ(warnings(decay(), "bDeC", 12), "");
  EXPECT_EQ(warnings(all_explicit(decay()), "sDeC", 8), "");
}

TEST(Options, names_take_any_letter_case_and_setters_any_order) {
  Integration first(mixed(), "SDECDU");
  DeCStepSetNodesName(first, "Equispaced");
  DeCStepSetOrder(first, 7);
  DeCStepSetSweepTolerance(first, 1e-4);
  Integration second(mixed());
  DeCStepSetSweepTolerance(second, 1e-4);
  DeCStepSetOrder(second, 7);
  DeCStepSetNodesName(second, "equispaced");
  DeCStepSetSchemeName(second, "sdecdu");
  ASSERT_EQ(first.evolve_fixed(1, 5), ARK_TSTOP_RETURN);
  ASSERT_EQ(second.evolve_fixed(1, 5), ARK_TSTOP_RETURN);
  EXPECT_EQ(first.y(), second.y());
  int sweeps = 0;
  DeCStepGetLastNumSweeps(first, &sweeps);
  EXPECT_TRUE(sweeps > 1 && sweeps < 7) << sweeps;
}

}  // namespace
}  // namespace decstep::test
