// The default method on problems with published solutions.
// benchmarks/test_set runs them all, beside SUNDIALS.
#include <gtest/gtest.h>

#include "support/published.hpp"
#include "test_set/odes.hpp"

namespace decstep::test {
namespace {

void expect_solved(const test_set::Case& problem, double allowed) {
  for (const double rtol : {1e-3, 1e-6, 1e-9, 1e-12}) {
    for (const bool analytic : {true, false}) {
      if (analytic && !problem.jacobian) continue;
      SCOPED_TRACE(testing::Message() << problem.name << " at " << rtol << (analytic ? "" : " by quotients"));
      Integration run(ode_of(problem, analytic));
      EXPECT_LT(error_ratio(run, problem, rtol), allowed) << run.error();
    }
  }
}

TEST(Hard, hires_meets_its_reference) { expect_solved(test_set::hires(), 50); }
TEST(Hard, pollution_meets_its_reference) { expect_solved(test_set::pollution(), 50); }
TEST(Hard, robertson_meets_its_reference_at_1e11) { expect_solved(test_set::robertson(), 50); }
TEST(Hard, van_der_pol_meets_its_reference) { expect_solved(test_set::van_der_pol(), 50); }
TEST(Hard, oregonator_meets_its_reference) { expect_solved(test_set::oregonator(), 50); }
TEST(Hard, akzo_nobel_meets_its_reference) { expect_solved(test_set::akzo_nobel(), 50); }

// Its late values are up to 10¹² times smaller than its early ones, and inherit their round-off.
TEST(Hard, e5_meets_its_reference_over_twelve_decades) {
  const test_set::Case problem = test_set::e5();
  for (const double rtol : {1e-3, 1e-6, 1e-9, 1e-12}) {
    Integration run(ode_of(problem, true));
    EXPECT_LT(error_ratio(run, problem, rtol), 200) << rtol << ": " << run.error();
  }
}

}  // namespace
}  // namespace decstep::test
