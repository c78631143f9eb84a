#include "problems/catalogue.hpp"

#include <stdexcept>
#include <string>

namespace decstep::problems {

const std::vector<Entry>& catalogue() {
  constexpr bool kOde = false;
  constexpr bool kPde = true;
  constexpr bool kTuning = false;
  constexpr bool kHeldOut = true;
  static const std::vector<Entry> kEntries{
      {"vibrating", kOde, kTuning, make_vibrating},
      {"vdp5", kOde, kTuning, make_van_der_pol},
      {"vdp1e6", kOde, kTuning, make_stiff_van_der_pol},
      {"robertson", kOde, kTuning, make_robertson},
      {"pleiades", kOde, kTuning, make_pleiades},
      {"hires", kOde, kHeldOut, make_hires},
      {"oregonator", kOde, kHeldOut, make_oregonator},
      {"pollu", kOde, kHeldOut, make_pollution},
      {"brusselator", kPde, kTuning, [] { return make_brusselator(512); }},
      {"advdiff", kPde, kTuning, make_advection_diffusion},
      {"burgers", kPde, kTuning, make_burgers},
      {"ks", kPde, kTuning, make_kuramoto_sivashinsky},
      {"allen_cahn_gmres", kPde, kTuning, [] { return make_allen_cahn(64, 32, Solver::kGmres); }},
      {"allen_cahn_klu", kPde, kTuning, [] { return make_allen_cahn(32, 16, Solver::kKlu); }},
      {"medakzo", kPde, kHeldOut, make_medical_akzo_nobel},
      {"brusselator2d", kPde, kHeldOut, make_brusselator_2d},
      {"plume", kPde, kHeldOut, [] { return make_plume(400, 250); }},
  };
  return kEntries;
}

std::unique_ptr<Problem> make_problem(std::string_view name) {
  std::string known;
  for (const Entry& entry : catalogue()) {
    if (entry.name == name) return entry.make();
    known.append(" ").append(entry.name);
  }
  throw std::invalid_argument("unknown problem '" + std::string(name) + "'; the problems are" + known);
}

}  // namespace decstep::problems
