// How many runs of the published problems finish, and how wrong they are, beside SUNDIALS' integrators.
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <stdexcept>

#include "solve.hpp"
#include "test_set/daes.hpp"

namespace decstep::test_set {
namespace {

constexpr const char* kUsage =
    "usage: reliability [--ours] [--runs] [--per-decade=N] [--rtol=X] [--atol-scale=X] [--skip=PROBLEM] "
    "[PROBLEM...]\n"
    "  --ours        leave out ARKStep, CVODE and IDA\n"
    "  --runs        print every run\n"
    "  --per-decade  tolerances in each decade from 1e-3 to 1e-12 (default 1)\n"
    "  --rtol        this tolerance alone\n"
    "  --atol-scale  the absolute tolerance over the relative one, in place of each problem's own\n"
    "Exits with 1 if DeCStep lost a run: it failed where another finished, or its error is over 1000 "
    "tolerances\n"
    "and over 10 times that of each other that finished.\n";

struct Options {
  bool ours = false;
  bool runs = false;
  int per_decade = 1;
  double rtol = 0;
  double atol_scale = 0;
  std::vector<std::string> only;
  std::vector<std::string> skipped;

  [[nodiscard]] bool wants(const std::string& name) const {
    return std::count(skipped.begin(), skipped.end(), name) == 0 &&
           (only.empty() || std::count(only.begin(), only.end(), name) > 0);
  }

  [[nodiscard]] std::vector<double> tolerances(const Case& problem) const {
    if (rtol > 0) return {rtol};
    std::vector<double> all;
    for (int k = 0; k <= 9 * per_decade; k += problem.costly ? 3 : 1) {
      all.push_back(std::pow(10, -3 - static_cast<double>(k) / per_decade));
    }
    return all;
  }
};

void require_known(const std::string& name) {
  std::string known;
  for (const auto& cases : {odes(), daes()}) {
    for (const Case& problem : cases) {
      if (problem.name == name) return;
      known += " " + problem.name;
    }
  }
  throw std::invalid_argument("unknown argument '" + name + "'; the problems are" + known);
}

Options parse(const std::vector<std::string>& arguments) {
  Options options;
  for (const std::string& argument : arguments) {
    const std::string key = argument.substr(0, argument.find('='));
    const std::string value = argument.substr(std::min(key.size() + 1, argument.size()));
    if (key == "--ours") {
      options.ours = true;
    } else if (key == "--runs") {
      options.runs = true;
    } else if (key == "--per-decade") {
      options.per_decade = std::stoi(value);
    } else if (key == "--atol-scale") {
      options.atol_scale = std::stod(value);
    } else if (key == "--rtol") {
      options.rtol = std::stod(value);
    } else {
      require_known(key == "--skip" ? value : argument);
      key == "--skip" ? options.skipped.push_back(value) : options.only.push_back(argument);
    }
  }
  if (options.per_decade < 1 || !(options.rtol >= 0 && options.atol_scale >= 0)) {
    throw std::invalid_argument("the numbers must be positive");
  }
  return options;
}

struct Tally {
  int runs = 0;
  std::vector<double> ratios;  // Of those that finished.

  void add(const Tally& other) {
    runs += other.runs;
    ratios.insert(ratios.end(), other.ratios.begin(), other.ratios.end());
  }
};

void print_row(const std::string& name, const std::vector<Tally>& tallies) {
  std::printf("| %-12s |", name.c_str());
  for (const Tally& tally : tallies) {
    std::vector<double> ratios = tally.ratios;
    std::sort(ratios.begin(), ratios.end());
    std::printf(" %3zu/%-3d |", ratios.size(), tally.runs);
    ratios.empty() ? std::printf(" %7s | %7s |", "", "")
                   : std::printf(" %7.2g | %7.2g |", ratios[ratios.size() / 2], ratios.back());
  }
  std::printf("\n");
  static_cast<void>(std::fflush(stdout));
}

// Runs each code once, DeCStep being the first. True if it lost.
bool contest(const Case& problem, const std::vector<Code>& codes, double rtol, bool analytic, bool verbose,
             std::vector<Tally>& tallies) {
  std::vector<Run> runs;
  std::vector<double> ratios;
  double worst_peer = 0;
  for (std::size_t k = 0; k < codes.size(); ++k) {
    const Run& run = runs.emplace_back(solve(problem, codes[k], rtol, analytic));
    const double ratio = run.finished() ? problem.error_ratio(run.states, rtol) : HUGE_VAL;
    ratios.push_back(std::isnan(ratio) ? HUGE_VAL : ratio);
    ++tallies[k].runs;
    if (!run.finished()) continue;
    tallies[k].ratios.push_back(ratios[k]);
    if (k > 0) worst_peer = std::max(worst_peer, ratios[k]);
  }
  const bool lost = runs[0].finished() ? ratios[0] > std::max(1000.0, 10 * worst_peer)
                                       : worst_peer > 0 || codes.size() == 1;
  if (!lost && !verbose) return false;
  std::printf("%s %s rtol %.15g %s:", lost ? "LOST" : "    ", problem.name.c_str(), rtol,
              analytic ? "analytic" : "quotients");
  for (std::size_t k = 0; k < codes.size(); ++k) {
    std::printf("  %s flag %d error %.2g steps %ld evaluations %ld", name_of(codes[k]), runs[k].flag,
                ratios[k], runs[k].steps, runs[k].evaluations);
  }
  std::printf("\n");
  return lost;
}

// Prints a Markdown table, and returns the number of runs lost.
int survey(const std::vector<Case>& cases, std::vector<Code> codes, const Options& options) {
  if (std::none_of(cases.begin(), cases.end(), [&](const Case& one) { return options.wants(one.name); })) {
    return 0;
  }
  if (options.ours) codes.resize(1);
  std::printf("| Problem      |");
  for (const Code code : codes) std::printf(" %-7s |  median |   worst |", name_of(code));
  std::printf("\n|---|");
  for (std::size_t k = 0; k < codes.size(); ++k) std::printf("--:|--:|--:|");
  std::printf("\n");
  int lost = 0;
  std::vector<Tally> totals(codes.size());
  for (Case problem : cases) {
    if (!options.wants(problem.name)) continue;
    if (options.atol_scale > 0) problem.atol_scale = options.atol_scale;
    std::vector<Tally> tallies(codes.size());
    for (const double rtol : options.tolerances(problem)) {
      if (problem.jacobian && contest(problem, codes, rtol, true, options.runs, tallies)) ++lost;
      if (!problem.costly && contest(problem, codes, rtol, false, options.runs, tallies)) ++lost;
    }
    print_row(problem.name, tallies);
    for (std::size_t k = 0; k < codes.size(); ++k) totals[k].add(tallies[k]);
  }
  print_row("All", totals);
  std::printf("\n");
  return lost;
}

}  // namespace
}  // namespace decstep::test_set

int main(int argc, char** argv) {
  using namespace decstep::test_set;
  try {
    const Options options = parse({argv + 1, argv + argc});
    int lost = survey(odes(), {Code::kDeCStep, Code::kArkStep, Code::kCvode}, options);
    lost += survey(daes(), {Code::kDeCStep, Code::kIda}, options);
    std::printf("SUNDIALS %s. Runs that DeCStep lost: %d.\n", SUNDIALS_VERSION, lost);
    return lost == 0 ? 0 : 1;
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "%s\n%s", error.what(), kUsage));
    return 2;
  }
}
