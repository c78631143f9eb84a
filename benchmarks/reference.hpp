// Solutions to measure errors against, computed without DeCStep and kept on disk.
#pragma once

#include <string>
#include <vector>

#include "workloads.hpp"

namespace decstep::benchmarks {

struct Reference {
  std::vector<double> times;  // Inside the interval; none unless the workload is a single solve.
  std::vector<State> outputs;
  State end;
  // The relative distance at the end to a run at ten times the tolerance: an estimate of that run's error,
  // and so a generous one of this one's.
  double accuracy = 0;
};

// Reads the reference from the directory, or computes it and writes it there. Throws std::runtime_error.
Reference find_reference(const Workload& workload, Problem& problem, const std::string& directory);

}  // namespace decstep::benchmarks
