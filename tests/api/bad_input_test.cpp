// Calls that must be refused, with nothing lost.
#include <nvector/nvector_serial.h>

#include "support/checks.hpp"

namespace decstep::test {
namespace {

TEST(BadInput, creation_is_refused) {
  Integration run(decay());
  N_Vector y = run.state;
  testing::internal::CaptureStderr();
  EXPECT_EQ(DeCStepCreate(nullptr, nullptr, 0, y, run.context), nullptr);
  EXPECT_EQ(DeCStepCreate(Integration::fe, nullptr, NAN, y, run.context), nullptr);
  EXPECT_EQ(DeCStepCreate(Integration::fe, nullptr, 0, nullptr, run.context), nullptr);
  EXPECT_EQ(DeCStepCreate(Integration::fe, nullptr, 0, y, nullptr), nullptr);
  EXPECT_EQ(DeCStepEvolve(nullptr, 1, y, &run.t, ARK_NORMAL), ARK_MEM_NULL);
  EXPECT_EQ(DeCStepSetLinearSolver(nullptr, nullptr, nullptr), ARKLS_MEM_NULL);
  EXPECT_EQ(DeCStepSetOrder(y, 3), ARK_MEM_NULL);
  DeCStepFree(nullptr);
  const std::string printed = testing::internal::GetCapturedStderr();
  for (const char* words :
       {"both NULL", "not finite", "state is NULL", "SUNContext", "handle is NULL", "not come from"}) {
    EXPECT_NE(printed.find(words), std::string::npos) << words;
  }
}

TEST(BadInput, is_refused_at_once_and_changes_nothing) {
  Integration run(mixed());
  const auto refused = [&](int flag, const char* words) { return fails(run, flag, ARK_ILL_INPUT, words); };
  EXPECT_TRUE(refused(DeCStepSetSchemeName(run, "euler"), "sDeC, sDeCu, sDeCdu, bDeC, bDeCu or bDeCdu"));
  EXPECT_TRUE(refused(DeCStepSetSchemeName(run, nullptr), "radau"));
  EXPECT_TRUE(refused(DeCStepSetNodesName(run, "gauss"), "lobatto or equispaced"));
  EXPECT_TRUE(refused(DeCStepSetOrder(run, 26), "25"));
  EXPECT_TRUE(refused(DeCStepSetMaxNodes(run, 9), "2 to 8"));
  EXPECT_TRUE(refused(DeCStepSetNumThreads(run, 0), "threads"));
  EXPECT_TRUE(refused(DeCStepSetMaxFactorMemory(run, static_cast<std::size_t>(-1)), "cap"));
  for (const double bad : {-1.0, double{NAN}, HUGE_VAL}) {
    EXPECT_TRUE(refused(DeCStepSetSweepTolerance(run, bad), "sweep tolerance"));
    EXPECT_TRUE(refused(DeCStepSStolerances(run, bad, 1), "relative"));
    EXPECT_TRUE(refused(DeCStepSStolerances(run, 1, bad), "absolute"));
    EXPECT_TRUE(refused(DeCStepSVtolerances(run, 1, run.vector({1, bad})), "absolute"));
  }
  for (const auto setter : {DeCStepSetFixedStep, DeCStepSetInitStep, DeCStepSetMinStep, DeCStepSetMaxStep,
                            DeCStepSetStopTime, DeCStepSetCFLFraction, DeCStepSetNonlinConvCoef}) {
    EXPECT_TRUE(refused(setter(run, NAN), " is "));
  }
  EXPECT_TRUE(refused(DeCStepSetConstraints(run, run.vector({3, 0})), "constraints"));
  EXPECT_TRUE(refused(DeCStepSetConstraints(run, run.vector({1, NAN})), "constraints"));
  EXPECT_TRUE(refused(DeCStepRootInit(run, 1, nullptr), "NULL"));
  EXPECT_TRUE(refused(DeCStepReset(run, 0, run.vector({1})), "1 entries"));
  EXPECT_TRUE(refused(DeCStepReset(run, 0, run.vector({1, NAN})), "not finite"));
  EXPECT_TRUE(refused(DeCStepGetNumSteps(run, nullptr), "NULL"));
  EXPECT_TRUE(refused(run.evolve(NAN), "NaN"));
  EXPECT_TRUE(refused(run.evolve(HUGE_VAL), "infinite"));
  EXPECT_TRUE(refused(run.evolve(1, 7), "itask"));
  EXPECT_TRUE(refused(DeCStepEvolve(run, 1, nullptr, &run.t, ARK_NORMAL), "yout"));
  EXPECT_TRUE(refused(DeCStepEvolve(run, 1, run.state, nullptr, ARK_NORMAL), "tret"));
  N_Vector lent = nullptr;
  DeCStepGetCurrentState(run, &lent);
  EXPECT_TRUE(refused(DeCStepEvolve(run, 1, lent, &run.t, ARK_NORMAL), "lent"));
  EXPECT_TRUE(fails(run, run.evolve(0), ARK_TOO_CLOSE, "direction"));
  EXPECT_TRUE(fails(run, DeCStepSetMassFn(run, nullptr), ARKLS_MASSMEM_NULL, "DeCStepSetMassLinearSolver"));

  Integration untouched(mixed());
  ASSERT_EQ(untouched.evolve(1), ARK_SUCCESS);
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
  EXPECT_EQ(run.y(), untouched.y());
}

TEST(BadInput, an_order_may_come_before_the_scheme_that_has_it) {
  Integration run(decay());
  void* mem = DeCStepCreate(nullptr, Integration::fi, 0, run.state, run.context);
  EXPECT_EQ(DeCStepSetOrder(mem, 20), ARK_SUCCESS);
  EXPECT_EQ(DeCStepSetSchemeName(mem, "bDeC"), ARK_SUCCESS);
  DeCStepFree(&mem);
}

// The setters may come in any order, so only the next step can judge them together.
TEST(BadInput, options_that_do_not_fit_together_are_refused_before_the_first_step) {
  Integration run(decay(), "radau", Solver::none);
  EXPECT_TRUE(fails(run, DeCStepSetJacFn(run, nullptr), ARKLS_LMEM_NULL, "DeCStepSetLinearSolver"));
  EXPECT_TRUE(fails(run, run.evolve(1), ARK_ILL_INPUT, "DeCStepSetLinearSolver"));
  run.attach(Solver::dense);
  EXPECT_TRUE(fails(run, DeCStepSetOrder(run, 16), ARK_ILL_INPUT, "up to order 15"));
  DeCStepSetSchemeName(run, "bDeC");
  ASSERT_EQ(DeCStepSetOrder(run, 16), ARK_SUCCESS);
  DeCStepSetSchemeName(run, "radau");
  EXPECT_TRUE(fails(run, run.evolve(1), ARK_ILL_INPUT, "up to order 15"));
  DeCStepSetSchemeName(run, "bDeC");
  DeCStepSetNodesName(run, "equispaced");
  EXPECT_TRUE(fails(run, run.evolve(1), ARK_ILL_INPUT, "up to order 14"));
  EXPECT_TRUE(fails(run, DeCStepSetOrder(run, 15), ARK_ILL_INPUT, "up to order 14"));
  DeCStepSetOrder(run, 5);
  DeCStepSetInitStep(run, -0.1);
  EXPECT_TRUE(fails(run, run.evolve(1), ARK_ILL_INPUT, "points away"));
  DeCStepSetInitStep(run, 0);
  DeCStepSetStopTime(run, -1);
  EXPECT_TRUE(fails(run, run.evolve(1), ARK_ILL_INPUT, "behind"));
  DeCStepClearStopTime(run);
  EXPECT_EQ(run.count(DeCStepGetNumStepAttempts), 0);
  EXPECT_TRUE(reaches(run, 1, {std::exp(-1)}, 1e-7));
}

TEST(BadInput, a_callback_may_read_the_integrator_but_not_move_or_free_it) {
  Integration run(decay());
  run.ode.fi = [&](double, In y, Out f) {
    f[0] = -y[0];
    void* mem = run.mem;
    DeCStepFree(&mem);
    double t = 0;
    const bool refused = mem != nullptr && DeCStepEvolve(mem, 5, run.state, &t, ARK_NORMAL) < 0 &&
                         DeCStepReset(mem, 0, run.state) < 0 && DeCStepSetOrder(mem, 3) < 0;
    double now = NAN;
    DeCStepGetCurrentTime(mem, &now);
    return refused && DeCStepGetDky(mem, now, 0, run.state) == 0 ? 0 : -1;
  };
  EXPECT_TRUE(reaches(run, 1, {std::exp(-1)}, 1e-7));
}

}  // namespace
}  // namespace decstep::test
