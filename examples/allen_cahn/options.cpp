#include "options.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <cstdlib>
#include <string_view>

#include "problems/catalogue.hpp"

namespace decstep::allen_cahn {
namespace {

constexpr double kPaperStep = 0.022;
constexpr double kStepNotGiven = -1;

constexpr std::array<std::string_view, 8> kFlagsWithValues{
    "--grid", "--scheme", "--order", "--solver", "--step", "--rtol", "--sweep-tolerance", "--output"};

void require(bool holds, const std::string& flag, const std::string& value, const char* expected) {
  if (!holds) throw std::invalid_argument(flag + " needs " + expected + ", not '" + value + "'");
}

// NaN, which fails every comparison, unless the whole text is a number.
double number(const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  return text.empty() || *end != '\0' ? NAN : value;
}

bool is_whole(double value, double least, double most) {
  return value >= least && value <= most && value == std::floor(value);
}

void set_grid(const std::string& value, Options& options) {
  constexpr double kMostPoints = 4096;  // Keeps the Jacobian within 32-bit indices.
  const std::size_t cross = value.find('x');
  const double nx = number(value.substr(0, cross));
  const double ny = cross == std::string::npos ? NAN : number(value.substr(cross + 1));
  require(is_whole(nx, problems::kAllenCahnMinPoints, kMostPoints) &&
              is_whole(ny, problems::kAllenCahnMinPoints, kMostPoints),
          "--grid", value, "NXxNY with 8 to 4096 points each way, such as 64x32");
  options.nx = static_cast<std::size_t>(nx);
  options.ny = static_cast<std::size_t>(ny);
}

void set_option(const std::string& flag, const std::string& value, Options& options) {
  const double real = number(value);
  if (flag == "--grid") {
    set_grid(value, options);
  } else if (flag == "--scheme") {
    require(!value.empty(), flag, value, "a scheme's name");
    options.method.scheme = value;
  } else if (flag == "--order") {
    require(is_whole(real, 1, 25), flag, value, "a whole number from 1 to 25");
    options.method.order = static_cast<int>(real);
  } else if (flag == "--solver") {
    require(value == "klu" || value == "gmres", flag, value, "klu or gmres");
    options.solver = value == "klu" ? problems::Solver::kKlu : problems::Solver::kGmres;
  } else if (flag == "--step") {
    require(real >= 0 && real <= 1, flag, value, "a step of at most 1, or 0 for adaptive steps");
    options.accuracy.fixed_step = real;
  } else if (flag == "--rtol") {
    require(real >= 1e-14 && real < 1, flag, value, "a number from 1e-14 up to 1");
    options.accuracy.rtol = real;
  } else if (flag == "--sweep-tolerance") {
    require(real >= 0 && real < 1, flag, value, "a number from 0 up to 1");
    options.method.sweep_tolerance = real;
  } else {
    require(!value.empty(), flag, value, "a file's name");
    options.output = value;
  }
}

bool is_radau(std::string scheme) {
  for (char& letter : scheme) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return scheme == "radau";
}

}  // namespace

const char* usage() {
  return R"(Usage: allen_cahn [options]

Solves u_t + (0.2, 0.1) . grad u = 0.01 lap u + 10 (u - u^3) from noise to t = 1, with DeCStep and with ARKStep.

  --grid NXxNY           points each way (200x100, which covers [0, 2 pi] x [0, pi]); the spacing
                         is fixed, so a smaller grid is a smaller domain
  --scheme NAME          radau (the default), sDeC, sDeCu, sDeCdu, bDeC, bDeCu or bDeCdu
  --order N              the order (the scheme's default)
  --solver klu|gmres     the linear solver (klu)
  --step H               a fixed step, or 0 for adaptive steps (0 for radau, 0.022 for the others)
  --rtol TOL             the relative and absolute tolerance (1e-6)
  --sweep-tolerance EPS  end a step's sweeps once they change it by less than this (off)
  --output FILE.png      where to draw the final field (allen_cahn.png)
  --no-arkstep           leave out ARKStep, which takes minutes with KLU on the full grid
  --help                 print this
)";
}

Options parse_options(int argc, char** argv) {
  Options options;
  options.accuracy.fixed_step = kStepNotGiven;
  for (int k = 1; k < argc; ++k) {
    const std::string argument = argv[k];
    const std::string flag = argument.substr(0, argument.find('='));
    if (argument == "--help" || argument == "-h") {
      options.help = true;
    } else if (argument == "--no-arkstep") {
      options.with_arkstep = false;
    } else if (std::find(kFlagsWithValues.begin(), kFlagsWithValues.end(), flag) == kFlagsWithValues.end()) {
      throw std::invalid_argument("unknown option '" + argument + "'; --help lists the options");
    } else if (flag != argument) {
      set_option(flag, argument.substr(flag.size() + 1), options);
    } else if (k + 1 < argc && std::string_view(argv[k + 1]).substr(0, 2) != "--") {
      set_option(flag, argv[++k], options);
    } else {
      throw std::invalid_argument(flag + " needs a value");
    }
  }
  if (options.accuracy.fixed_step == kStepNotGiven) {
    options.accuracy.fixed_step = is_radau(options.method.scheme) ? 0 : kPaperStep;
  }
  return options;
}

}  // namespace decstep::allen_cahn
