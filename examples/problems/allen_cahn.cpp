#include "problems/allen_cahn.hpp"

#include <cstdint>
#include <stdexcept>

#include "problems/catalogue.hpp"

namespace decstep::problems {

// Uniform on [-0.05, 0.05], from SplitMix64: the distributions of <random> differ between libraries.
State Grid::noise() const {
  State u(nx * ny);
  std::uint64_t seed = 1;
  for (double& value : u) {
    seed += 0x9e3779b97f4a7c15U;
    std::uint64_t bits = (seed ^ (seed >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    bits ^= bits >> 31U;
    value = 0.1 * (static_cast<double>(bits >> 11U) * 0x1p-53 - 0.5);
  }
  return u;
}

std::unique_ptr<Problem> make_allen_cahn(std::size_t nx, std::size_t ny, Solver solver) {
  if (nx < kAllenCahnMinPoints || ny < kAllenCahnMinPoints) {
    throw std::invalid_argument("Allen-Cahn needs at least 8 points in each direction");
  }
  if (solver != Solver::kKlu && solver != Solver::kGmres) {
    throw std::invalid_argument("Allen-Cahn is solved with KLU or GMRES");
  }
  return std::make_unique<AllenCahn<5>>(Grid{nx, ny}, solver);
}

}  // namespace decstep::problems
