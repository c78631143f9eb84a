// u_t + (0.2, 0.1) . grad u = lap(u^3 - u - 0.001 lap u), by GMRES with an FFT preconditioner.
#include <decstep/decstep.h>
#include <fftw3.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <complex>

#include "paper/phase_fields.hpp"

namespace decstep::paper {
namespace {

constexpr int kSpaceOrder = 5;
constexpr double kInterfaceEnergy = 0.001;
constexpr double kTolerance = 1e-6;
constexpr int kKrylovVectors = 40;

// Solves with I - gamma (c lap - 0.001 lap^2), which is the Newton matrix if 3 u^2 - 1 is the constant c.
class FourierSolver {
 public:
  explicit FourierSolver(const Grid& grid)
      : values_(grid.nx * grid.ny),
        modes_((grid.nx / 2 + 1) * grid.ny),
        forward_(nullptr, fftw_destroy_plan),
        backward_(nullptr, fftw_destroy_plan) {
    const int nx = static_cast<int>(grid.nx);
    const int ny = static_cast<int>(grid.ny);
    auto* modes = reinterpret_cast<fftw_complex*>(modes_.data());
    // Plans chosen by timing would round differently from run to run.
    forward_.reset(fftw_plan_dft_r2c_2d(ny, nx, values_.data(), modes, FFTW_ESTIMATE));
    backward_.reset(fftw_plan_dft_c2r_2d(ny, nx, modes, values_.data(), FFTW_ESTIMATE));

    // The eigenvalues of a periodic stencil are the transform of its response to a point.
    State point(values_.size());
    point[0] = 1;
    grid.laplacian<kSpaceOrder>(1).apply(point.data(), values_.data(), [](std::size_t) { return 0.0; });
    fftw_execute(forward_.get());
    for (const std::complex<double>& mode : modes_) laplacian_.push_back(mode.real());
  }

  void solve(double gamma, double c, const double* r, double* z) {
    const auto points = static_cast<double>(values_.size());
    std::copy_n(r, values_.size(), values_.begin());
    fftw_execute(forward_.get());
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      modes_[k] *= 1 / (points * (1 - gamma * laplacian_[k] * (c - kInterfaceEnergy * laplacian_[k])));
    }
    fftw_execute(backward_.get());
    std::copy(values_.begin(), values_.end(), z);
  }

 private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)>;
  State values_;
  std::vector<std::complex<double>> modes_;
  State laplacian_;
  Plan forward_;
  Plan backward_;
};

// It has scratch space, so it serves one thread.
class CahnHilliard final : public Problem {
 public:
  explicit CahnHilliard(const Grid& grid)
      : Problem(grid.noise(), 2, Split::kImex, Solver::kGmres),
        advection_(grid.advection<kSpaceOrder>()),
        laplacian_(grid.laplacian<kSpaceOrder>(1)),
        interface_(grid.laplacian<kSpaceOrder>(-kInterfaceEnergy)),
        fourier_(grid),
        potential_(size()) {}

  void explicit_rhs(double /*t*/, const double* u, double* f) const override {
    advection_.apply(u, f, [](std::size_t) { return 0.0; });
  }

  void implicit_rhs(double /*t*/, const double* u, double* f) const override {
    diffuse(u, f, [u](std::size_t p) { return (u[p] * u[p] - 1) * u[p]; });
  }

  static int times(N_Vector direction, N_Vector product, double /*t*/, N_Vector state, N_Vector /*fu*/,
                   void* workspace, N_Vector /*work*/) {
    const double* u = N_VGetArrayPointer(state);
    const double* v = N_VGetArrayPointer(direction);
    of(workspace).diffuse(v, N_VGetArrayPointer(product),
                          [u, v](std::size_t p) { return (3 * u[p] * u[p] - 1) * v[p]; });
    return 0;
  }

  static int set_up(double /*t*/, N_Vector state, N_Vector /*fu*/, sunbooleantype /*may_reuse*/,
                    sunbooleantype* is_fresh, double /*gamma*/, void* workspace) {
    CahnHilliard& self = of(workspace);
    const double mean = 3 * N_VDotProd(state, state) / static_cast<double>(self.size()) - 1;
    self.slope_ = std::max(mean, 0.0);  // A negative one could make the preconditioner singular.
    *is_fresh = SUNTRUE;
    return 0;
  }

  static int solve(double /*t*/, N_Vector /*u*/, N_Vector /*fu*/, N_Vector r, N_Vector z, double gamma,
                   double /*tolerance*/, int /*side*/, void* workspace) {
    CahnHilliard& self = of(workspace);
    self.fourier_.solve(gamma, self.slope_, N_VGetArrayPointer(r), N_VGetArrayPointer(z));
    return 0;
  }

 private:
  static CahnHilliard& of(void* workspace) {
    return static_cast<CahnHilliard&>(static_cast<Workspace*>(workspace)->problem());
  }

  // f = lap(bulk - 0.001 lap u)
  template <class Bulk>
  void diffuse(const double* u, double* f, Bulk bulk) const {
    interface_.apply(u, potential_.data(), bulk);
    laplacian_.apply(potential_.data(), f, [](std::size_t) { return 0.0; });
  }

  Cross<Stencils<kSpaceOrder>::kUpwindWidth> advection_;
  Cross<Stencils<kSpaceOrder>::kCentralWidth> laplacian_;
  Cross<Stencils<kSpaceOrder>::kCentralWidth> interface_;
  FourierSolver fourier_;
  mutable State potential_;
  double slope_ = 0;
};

std::vector<Frame> run_scheme(const Grid& grid, const Method& method, FieldStudy& study) {
  CahnHilliard problem(grid);
  Workspace workspace(problem);
  // On the right, the preconditioner leaves GMRES the true residual.
  // Restarts gain little where the matrix is indefinite.
  const std::unique_ptr<std::remove_pointer_t<SUNLinearSolver>, int (*)(SUNLinearSolver)> gmres(
      SUNLinSol_SPGMR(workspace.vector(), SUN_PREC_RIGHT, kKrylovVectors, workspace.context()),
      SUNLinSolFree);
  FixedStepRun run(workspace, method, kFieldStep, kTolerance);
  check(DeCStepSetLinearSolver(run.mem(), gmres.get(), nullptr), "attaching GMRES");
  check(DeCStepSetJacTimes(run.mem(), nullptr, CahnHilliard::times), "setting the product");
  check(DeCStepSetPreconditioner(run.mem(), CahnHilliard::set_up, CahnHilliard::solve),
        "setting the preconditioner");
  std::vector<Frame> frames = study.add(method, run, workspace);
  for (const Frame& frame : frames) {
    if (!(std::abs(frame.mass_drift) <= kTolerance)) throw std::runtime_error(method.label() + " lost mass");
  }
  return frames;
}

// Three steps and their neighbours: as the phases separate, where the sweeps rise most, and at the end.
void add_snapshots(const std::vector<Frame>& frames, FieldStudy& study) {
  const auto rise = [&](std::size_t n) { return frames[n].sweeps - frames[n - 1].sweeps; };
  std::size_t steepest = 1;
  for (std::size_t n = 2; n + 1 < frames.size(); ++n) {
    if (rise(n) > rise(steepest)) steepest = n;
  }
  int part = 0;
  for (const std::size_t chosen : {std::size_t{2}, steepest, frames.size() - 2}) {
    ++part;
    for (const std::size_t n : {chosen - 1, chosen, chosen + 1}) {
      study.add_field("snapshot " + std::to_string(part), frames[n]);
    }
  }
}

}  // namespace

void cahn_hilliard(const Options& options) {
  const Grid grid{2 * options.rows, options.rows};
  FieldStudy study(options, "cahn_hilliard", grid);
  add_snapshots(run_scheme(grid, {"sDeCu", 5, kFieldSweepTolerance}, study), study);
  for (const char* scheme : {"sDeCu", "sDeC"}) run_scheme(grid, {scheme, 5}, study);
}

}  // namespace decstep::paper
