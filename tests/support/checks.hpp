// Assertions on integrations, and the base of suites that run for several schemes.
#pragma once

#include <gtest/gtest.h>

#include <cmath>

#include "support/odes.hpp"

namespace decstep::test {

// One of each way to sweep, for tests that take long.
inline constexpr std::array<const char*, 3> kThree{"radau", "sDeCdu", "bDeC"};

class ForScheme : public testing::TestWithParam<const char*> {
 protected:
  static const char* scheme() { return GetParam(); }
  static bool is_radau() { return std::string(scheme()) == "radau"; }
};

// NOLINTBEGIN(bugprone-macro-parentheses): a name being declared cannot have them.
#define DECSTEP_FOR_SCHEMES(Suite, schemes)                         \
  using Suite = ForScheme;                                          \
  INSTANTIATE_TEST_SUITE_P(Each, Suite, testing::ValuesIn(schemes), \
                           [](const auto& each) { return std::string(each.param); })
// NOLINTEND(bugprone-macro-parentheses)

// The run ends exactly at `tout`, within `tolerance` of `expected`.
inline testing::AssertionResult reaches(Integration& run, double tout, const Values& expected,
                                        double tolerance) {
  const int flag = run.evolve(tout);
  if (flag < 0) return testing::AssertionFailure() << "flag " << flag << ": " << run.error();
  const double error = distance(run.y(), expected);
  if (run.t == tout && error <= tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "flag " << flag << " at t = " << run.t << " with error " << error;
}

// `flag` is `expected`, and came with a message that holds `words`.
inline testing::AssertionResult fails(Integration& run, int flag, int expected, const char* words) {
  const std::string message = run.error();
  run.messages.clear();
  if (flag == expected && message.find(words) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "flag " << flag << " with \"" << message << '"';
}

// The state at `tout` from an accurate run of the default method.
inline Values solution(const Ode& ode, double tout) {
  Integration run(ode);
  DeCStepSStolerances(run, 1e-13, 1e-14);
  DeCStepSetStopTime(run, tout);
  EXPECT_EQ(run.evolve(tout), ARK_TSTOP_RETURN) << run.error();
  return run.y();
}

}  // namespace decstep::test
