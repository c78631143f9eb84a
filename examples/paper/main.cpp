// Usage: paper_experiments [--quick] [--rows N] [--out DIR] [experiment ...]
#include <array>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <vector>

#include "paper/experiments.hpp"

namespace decstep::paper {

Csv::Csv(const Options& options, const std::string& name, const std::string& header, int digits)
    : file_(options.out + '/' + name + ".csv") {
  if (!file_) throw std::runtime_error("cannot write " + name + ".csv in " + options.out);
  file_.exceptions(std::ios::failbit | std::ios::badbit);
  file_.precision(digits);
  row(header);
}

std::ostream& operator<<(std::ostream& stream, const Columns& columns) {
  for (std::size_t i = 0; i < columns.count; ++i) stream << (i > 0 ? "," : "") << columns.values[i];
  return stream;
}

void show_progress(const std::string& text) { std::cout << "  " << text << '\n' << std::flush; }

#ifndef DECSTEP_HAVE_FFTW
void cahn_hilliard(const Options& /*options*/) {
  throw std::runtime_error("Cahn-Hilliard needs FFTW (libfftw3-dev on Debian); install it and build again");
}
#endif

namespace {

constexpr std::size_t kPaperRows = 100;
constexpr std::size_t kQuickRows = 32;

struct Experiment {
  const char* name;
  void (*run)(const Options&);
};

constexpr std::array<Experiment, 6> kExperiments{{{"stability", stability},
                                                  {"vibrating", vibrating},
                                                  {"van_der_pol", van_der_pol},
                                                  {"advection_diffusion", advection_diffusion},
                                                  {"allen_cahn", allen_cahn},
                                                  {"cahn_hilliard", cahn_hilliard}}};

Experiment experiment_named(const std::string& name) {
  std::string known;
  for (const Experiment& experiment : kExperiments) {
    if (name == experiment.name) return experiment;
    known.append(" ").append(experiment.name);
  }
  throw std::invalid_argument("cannot use \"" + name + "\"; give --quick, --rows N, --out DIR, or any of" +
                              known);
}

std::size_t rows_named(const std::string& text) {
  char* end = nullptr;
  const long rows = std::strtol(text.c_str(), &end, 10);
  if (*end != '\0' || rows < 8 || rows > 1000) throw std::invalid_argument("--rows takes 8 to 1000");
  return static_cast<std::size_t>(rows);
}

void run(const std::vector<std::string>& arguments) {
  Options options;
  std::size_t rows = 0;
  std::vector<Experiment> chosen;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i] == "--quick") {
      options.quick = true;
    } else if (arguments[i] == "--rows" && i + 1 < arguments.size()) {
      rows = rows_named(arguments[++i]);
    } else if (arguments[i] == "--out" && i + 1 < arguments.size()) {
      options.out = arguments[++i];
    } else {
      chosen.push_back(experiment_named(arguments[i]));
    }
  }
  options.rows = rows > 0 ? rows : options.quick ? kQuickRows : kPaperRows;
  if (chosen.empty()) chosen.assign(kExperiments.begin(), kExperiments.end());
  std::filesystem::create_directories(options.out);
  for (const Experiment& experiment : chosen) experiment.run(options);
}

}  // namespace
}  // namespace decstep::paper

int main(int argc, char** argv) {
  try {
    decstep::paper::run({argv + 1, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "paper_experiments: " << error.what() << '\n';
    return 1;
  }
}
