#include "environment.hpp"

#include <benchmark/benchmark.h>
#include <sundials/sundials_version.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <fstream>
#include <string>

#include "problems/catalogue.hpp"
#include "problems/workspace.hpp"

namespace decstep::benchmarks {
namespace {

template <class Work>
double least_seconds(Work work) {
  using Clock = std::chrono::steady_clock;
  auto least = Clock::duration::max();
  for (int run = 0; run < 100; ++run) {
    const auto start = Clock::now();
    for (int call = 0; call < 10; ++call) work();
    least = std::min(least, Clock::now() - start);
  }
  return std::chrono::duration<double>(least).count();
}

// The time of one of SUNDIALS' loops over that of the same loop compiled here. Its headers do not always
// say how it was built, and need not belong to the library that was loaded.
double sundials_slowdown() {
  const auto problem = problems::make_brusselator(256);
  const problems::Workspace input(*problem);
  const problems::Workspace output(*problem);
  const double* x = N_VGetArrayPointer(input.vector());
  double* z = N_VGetArrayPointer(output.vector());
  const std::size_t n = problem->size();
  const double theirs =
      least_seconds([&] { N_VLinearSum(0.3, input.vector(), 0.5, output.vector(), output.vector()); });
  const double ours = least_seconds([&] {
    for (std::size_t i = 0; i < n; ++i) z[i] = 0.3 * x[i] + 0.5 * z[i];
    benchmark::ClobberMemory();
  });
  return theirs / ours;
}

std::string processor() {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    const std::size_t colon = line.find(": ");
    if (line.rfind("model name", 0) == 0 && colon != std::string::npos) return line.substr(colon + 2);
  }
  return "an unknown processor";
}

}  // namespace

void describe_environment() {
  // Optimising without vectorising costs up to a factor of 2, and not optimising more than 3.
  constexpr double kUnoptimised = 2.5;
#ifdef __OPTIMIZE__
  constexpr bool kSelfOptimised = true;
#else
  constexpr bool kSelfOptimised = false;
#endif
  std::array<char, 32> version{};
  SUNDIALSGetVersion(version.data(), static_cast<int>(version.size()));
  const double slowdown = sundials_slowdown();
  benchmark::AddCustomContext("sundials", std::string(version.data()) + " (" +
                                              std::to_string(8 * sizeof(sunindextype)) + "-bit indices)");
  benchmark::AddCustomContext("sundials_loop_slowdown", std::to_string(slowdown));
  benchmark::AddCustomContext("compiler", __VERSION__);
  benchmark::AddCustomContext("processor", processor());
  if (!kSelfOptimised) {
    benchmark::AddCustomContext("WARNING", "This build is unoptimised, so its times mean nothing.");
  } else if (slowdown > kUnoptimised) {
    benchmark::AddCustomContext("WARNING",
                                "This SUNDIALS is unoptimised, which flatters DeCStep. For figures to quote, "
                                "point CMAKE_PREFIX_PATH at a Release build.");
  }
}

}  // namespace decstep::benchmarks
