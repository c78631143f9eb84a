// The command line of the Allen-Cahn example.
#pragma once

#include <cstddef>
#include <string>

#include "problems/integrator.hpp"

namespace decstep::allen_cahn {

struct Options {
  std::size_t nx = 200;
  std::size_t ny = 100;
  problems::Solver solver = problems::Solver::kKlu;
  problems::Contender method = problems::Contender::decstep("radau");
  problems::Accuracy accuracy;
  std::string output = "allen_cahn.png";
  bool with_arkstep = true;
  bool help = false;
};

const char* usage();

// Throws std::invalid_argument, which names the flag at fault.
Options parse_options(int argc, char** argv);

}  // namespace decstep::allen_cahn
