#include "driver/constraints.hpp"

#include <algorithm>

namespace decstep {

void Constraints::set(N_Vector kinds) {
  if (kinds != nullptr) {
    system_.space.require_member(kinds, "the constraints vector");
    const auto& ops = *kinds->ops;
    if (ops.nvconstrmask == nullptr || ops.nvprod == nullptr || ops.nvminquotient == nullptr) {
      throw Error(ARK_ILL_INPUT, "constraints need the vector operations constrmask, prod and minquotient");
    }
    const double largest = N_VMaxNorm(kinds);
    // The maximum passes over a NaN, and a sum does not.
    if (!(largest >= 0.5 && largest <= 2.5) || std::isnan(N_VWrmsNorm(kinds, kinds))) {
      throw Error(ARK_ILL_INPUT, "constraints must be 0, ±1 or ±2, and not all 0; pass NULL for none");
    }
    kinds_.reserve(1);
    N_VScale(1, kinds, kinds_[0].handle);
  }
  active_ = kinds != nullptr;
}

// Leaves ones in scratch[0] where they do not hold.
bool Constraints::hold(const Vector& y) const {
  return !active_ || N_VConstrMask(kinds_[0].handle, y.handle, system_.scratch[0].handle) != SUNFALSE;
}

bool Constraints::clip(const Vector& y) const {
  if (hold(y)) return true;
  const Vector& excess = system_.scratch[0];
  N_VProd(excess.handle, y.handle, excess.handle);
  if (system_.norm(excess) > 0.1) return false;
  system_.space.add(y, -1, excess, system_.scratch[1]);
  if (!hold(system_.scratch[1])) return false;
  system_.space.copy(system_.scratch[1], y);
  return true;
}

void Constraints::project(const Vector& y) const {
  if (hold(y)) return;
  N_Vector broken = system_.scratch[0].handle;
  N_Vector part = system_.scratch[1].handle;
  N_VProd(broken, y.handle, part);
  N_VLinearSum(1, y.handle, -1, part, y.handle);
  N_VProd(broken, kinds_[0].handle, part);
  N_VLinearSum(1, y.handle, std::numeric_limits<double>::min(), part, y.handle);
}

double Constraints::feasible_fraction(const Vector& y, const Vector& broken) const {
  if (hold(broken)) return 1;
  const Vector& fall = system_.scratch[1];
  system_.space.add(y, -1, broken, fall);
  N_VProd(system_.scratch[0].handle, fall.handle, fall.handle);
  return std::clamp(0.9 * N_VMinQuotient(y.handle, fall.handle), 0.1, 0.9);
}

}  // namespace decstep
