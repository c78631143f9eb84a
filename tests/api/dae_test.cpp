// Singular mass matrices.
#include <gtest/gtest.h>

#include "support/published.hpp"
#include "test_set/daes.hpp"

namespace decstep::test {
namespace {

#ifdef DECSTEP_HAVE_KLU
constexpr std::array kDirect{Solver::dense, Solver::band, Solver::klu_csc, Solver::klu_csr};
#else
constexpr std::array kDirect{Solver::dense, Solver::band};
#endif

bool mentions(const std::string& text, const char* words) { return text.find(words) != std::string::npos; }

Function constant(const Values& entries) {
  return [entries](double, In, Out out) { std::copy(entries.begin(), entries.end(), out); };
}

int fill_mass(double t, SUNMatrix matrix, void* data, N_Vector, N_Vector, N_Vector) {
  const Integration& run = Integration::of(data);
  return Integration::store(run.entries(run.ode.mass, t, nullptr), matrix);
}

class Dae : public Integration {
 public:
  explicit Dae(const Ode& problem, Solver solver = Solver::dense, bool mass_solver = false,
               bool varies = false)
      : Integration(problem, "radau", solver) {
    if (!ode.jacobian && (solver == Solver::klu_csc || solver == Solver::klu_csr)) {
      EXPECT_EQ(DeCStepDetectJacSparsity(mem), 0) << error();
    }
    if (mass_solver) {
      EXPECT_EQ(attach_mass(solver, varies), 0) << error();
      return;
    }
    SUNMatrix mass = new_matrix(solver == Solver::gmres ? Solver::dense : solver);
    EXPECT_EQ(DeCStepSetMassLinearSolver(mem, nullptr, mass, varies ? SUNTRUE : SUNFALSE), 0) << error();
    EXPECT_EQ(DeCStepSetMassFn(mem, fill_mass), 0) << error();
  }

  // To a stop time: adaptively if `steps` is zero.
  int go(double end, int steps) {
    if (steps > 0) return evolve_fixed(end, steps);
    DeCStepSetStopTime(mem, end);
    return evolve(end);
  }
};

// x′ = −x z with z³ + z = x³ + x, so that z = x = 1 / (1 + t) from x = 1.
Ode cubic(double z0 = 1) {
  const auto fi = [](double, In y, Out f) {
    f[0] = -y[0] * y[1];
    f[1] = y[0] * y[0] * y[0] + y[0] - y[1] * y[1] * y[1] - y[1];
  };
  return {nullptr, fi, {1, z0}, 0, nullptr, constant({1, 0, 0, 0})};
}

// The same solution from M = (0.1, 0.3)ᵀ (0.7, 0.3), whose elimination leaves a pivot of round-off.
Ode cubic_mixed() {
  const auto fi = [](double, In y, Out f) {
    const double x = 0.7 * y[0] + 0.3 * y[1];
    const double algebraic = x * x * x + x - y[1] * y[1] * y[1] - y[1];
    f[0] = -0.1 * x * y[1] + algebraic;
    f[1] = -0.3 * x * y[1] - algebraic;
  };
  return {nullptr, fi, {1, 1}, 0, nullptr, constant({0.07, 0.03, 0.21, 0.09 * (1 + 0x1p-52)})};
}

TEST(Dae, published_problems_meet_their_references_with_every_direct_solver) {
  for (const test_set::Case& problem : test_set::daes()) {
    for (const Solver solver : kDirect) {
      for (const bool analytic : {true, false}) {
        if (analytic && !problem.jacobian) continue;
        SCOPED_TRACE(testing::Message()
                     << problem.name << ", solver " << static_cast<int>(solver) << ", " << analytic);
        Dae run(ode_of(problem, analytic), solver, analytic);
        EXPECT_LT(error_ratio(run, problem, 1e-5), 20) << run.error();
        EXPECT_EQ(run.warnings(), "");
      }
    }
  }
}

TEST(Dae, error_follows_the_tolerance) {
  for (const test_set::Case& problem : test_set::daes()) {
    for (const double rtol : {1e-3, 1e-9}) {
      Dae run(ode_of(problem, static_cast<bool>(problem.jacobian)));
      EXPECT_LT(error_ratio(run, problem, rtol), 20) << problem.name << " at " << rtol << ": " << run.error();
    }
  }
}

TEST(Dae, output_between_steps_is_accurate_in_algebraic_variables_too) {
  for (const Ode& ode : {cubic(), cubic_mixed()}) {
    Dae run(ode);
    for (int k = 1; k <= 300; ++k) {
      ASSERT_EQ(run.evolve(0.01 * k), ARK_SUCCESS) << run.error();
      const double exact = 1 / (1 + run.t);
      ASSERT_LT(distance(run.y(), {exact, exact}), 3e-7) << run.t;
    }
    EXPECT_LT(run.steps(), 100);
  }
}

TEST(Dae, fixed_steps_have_order_five) {
  for (const Solver solver : kDirect) {
    const auto error = [&](int steps) {
      Dae run(cubic(), solver);
      DeCStepSStolerances(run, 1e-13, 1e-13);
      EXPECT_EQ(run.go(1, steps), ARK_TSTOP_RETURN) << run.error();
      return distance(run.y(), {0.5, 0.5});
    };
    EXPECT_GT(std::log2(error(4) / error(8)), 4.6);
  }
}

TEST(Dae, runs_backwards_with_an_explicit_part_and_a_mass_that_varies) {
  // (2 + t) x′ = −(2 + t) z with z = x.
  const auto fe = [](double t, In y, Out f) {
    f[0] = -t * y[1];
    f[1] = 0;
  };
  const auto fi = [](double, In y, Out f) {
    f[0] = -2 * y[1];
    f[1] = y[0] - y[1];
  };
  Dae run({fe, fi, {1, 7}, 0, nullptr, [](double t, In, Out m) { m[0] = 2 + t; }}, Solver::dense, false,
          true);
  ASSERT_EQ(run.go(-1, 0), ARK_TSTOP_RETURN) << run.error();
  EXPECT_LT(distance(run.y(), {std::exp(1), std::exp(1)}), 1e-6);
}

TEST(Dae, a_zero_mass_matrix_follows_the_root) {
  Dae run({nullptr,
           [](double t, In y, Out f) { f[0] = std::exp(y[0]) - 1 - t; },
           {0.5},
           0,
           nullptr,
           constant({0})});
  ASSERT_EQ(run.evolve(3), ARK_SUCCESS) << run.error();
  EXPECT_NEAR(run.y(0), std::log(4), 1e-6);
}

TEST(Dae, inconsistent_initial_values_are_corrected_with_a_warning) {
  for (const Solver solver : kDirect) {
    for (const int steps : {0, 20}) {
      for (const double z0 : {1.001, 0.0, -50.0}) {
        SCOPED_TRACE(testing::Message()
                     << static_cast<int>(solver) << ", " << steps << " steps, from " << z0);
        Dae run(cubic(z0), solver, z0 == 0);
        if (steps > 0) DeCStepSetFixedStep(run, 1.0 / steps);
        for (const double t : {1e-9, 0.01, 1.0}) {
          ASSERT_EQ(run.evolve(t), ARK_SUCCESS) << run.error();
          EXPECT_LT(distance(run.y(), {1 / (1 + t), 1 / (1 + t)}), 1e-5) << t;
        }
        EXPECT_TRUE(mentions(run.warnings(), "inconsistent"));
      }
    }
  }
}

TEST(Dae, inconsistent_values_are_corrected_after_a_reset) {
  for (const int steps : {0, 20}) {
    Dae run(cubic());
    ASSERT_EQ(run.go(1, steps), ARK_TSTOP_RETURN) << run.error();
    EXPECT_EQ(run.warnings(), "");
    ASSERT_EQ(run.reset(1, {1, 0.5}), ARK_SUCCESS);
    for (const double t : {1.001, 2.0}) {
      ASSERT_EQ(run.evolve(t), ARK_SUCCESS) << run.error();
      EXPECT_LT(distance(run.y(), {1 / t, 1 / t}), 1e-5) << steps << " steps, at " << t;
    }
    EXPECT_TRUE(mentions(run.warnings(), "inconsistent"));
  }
}

TEST(Dae, correction_keeps_the_charges_of_the_amplifier) {
  const test_set::Case problem = test_set::transistor_amplifier();
  for (const double offset : {-2.0, 0.01, 0.7}) {
    Ode ode = ode_of(problem, true);
    for (const int node : {0, 1, 3, 4, 6, 7}) {
      ode.y0[node] += offset;  // Both plates of each floating capacitor.
    }
    Dae run(ode);
    ASSERT_EQ(run.evolve(1e-3, ARK_ONE_STEP), ARK_SUCCESS) << offset << ": " << run.error();
    ASSERT_EQ(DeCStepGetDky(run, 0, 0, run.state), ARK_SUCCESS);
    EXPECT_LT(distance(run.y(), problem.initial), 1e-7) << offset;
  }
}

TEST(Dae, a_matrix_singular_up_to_rounding_is_corrected_too) {
  for (const bool mass_solver : {false, true}) {
    Ode ode = cubic_mixed();
    ode.y0 = {1.3, 0.3};
    Dae run(ode, Solver::dense, mass_solver);
    ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
    EXPECT_LT(distance(run.y(), {0.5, 0.5}), 1e-6);
  }
}

TEST(Dae, a_fast_transient_with_a_regular_mass_is_followed_and_not_corrected) {
  const auto fi = [](double, In y, Out f) {
    f[0] = -y[0];
    f[1] = -y[1];
  };
  Dae run({nullptr, fi, {1, 1}, 0, nullptr, constant({1, 0, 0, 1e-15})});
  DeCStepSetInitStep(run, 0.1);
  ASSERT_EQ(run.evolve(1e-15), ARK_SUCCESS) << run.error();
  EXPECT_NEAR(run.y(1), std::exp(-1), 1e-6);
  EXPECT_EQ(run.warnings(), "");
}

TEST(Dae, algebraic_equations_without_a_root_are_refused) {
  const auto fi = [](double, In y, Out f) {
    f[0] = -y[0];
    f[1] = y[1] * y[1] + y[0];
  };
  for (const int steps : {0, 10}) {
    Dae run({nullptr, fi, {1, 2}, 0, nullptr, constant({1, 0, 0, 0})});
    EXPECT_EQ(run.go(1, steps), ARK_ILL_INPUT);
    EXPECT_TRUE(mentions(run.error(), "consistent initial values")) << run.error();
    EXPECT_EQ(run.y(), (Values{1, 2}));
  }
}

TEST(Dae, algebraic_equations_in_the_explicit_part_are_refused) {
  Ode ode = cubic();
  ode.fe = std::exchange(ode.fi, constant({0, 0}));
  Dae run(ode);
  EXPECT_EQ(run.evolve(1), ARK_ILL_INPUT);
  EXPECT_TRUE(mentions(run.error(), "must be in fi")) << run.error();
}

// y₀′ = y₁, …, with the constraint y₀ = sin t. The index is the size.
TEST(Dae, a_higher_index_gives_the_right_answer_or_fails) {
  for (const std::size_t size : {2U, 3U}) {
    const auto fi = [size](double t, In y, Out f) {
      std::copy(y + 1, y + size, f);
      f[size - 1] = y[0] - std::sin(t);
    };
    const auto mass = [size](double, In, Out m) {
      for (std::size_t i = 0; i + 1 < size; ++i) m[i * (size + 1)] = 1;
    };
    for (const double offset : {0.0, 0.1}) {
      for (const int steps : {0, 50}) {
        Values y0{offset, 1, 0};
        Values exact{std::sin(1), std::cos(1), -std::sin(1)};
        y0.resize(size);
        exact.resize(size);
        Dae run({nullptr, fi, y0, 0, nullptr, mass});
        const int flag = run.go(1, steps);
        EXPECT_TRUE(flag < 0 ? !run.error().empty() : offset == 0 && distance(run.y(), exact) < 1e-5)
            << "index " << size << ", offset " << offset << ", " << steps << " steps, error "
            << distance(run.y(), exact);
        if (steps > 0) {
          EXPECT_TRUE(mentions(run.error(), "index must be 1")) << run.error();
        }
      }
    }
  }
}

// Solves with the diagonal of M − γJ for cubic().
int solve_with_diagonal(double, N_Vector y, N_Vector, N_Vector r, N_Vector z, double gamma, double, int,
                        void*) {
  const double algebraic = N_VGetArrayPointer(y)[1];
  N_VScale(1, r, z);
  N_VGetArrayPointer(z)[1] /= gamma * (3 * algebraic * algebraic + 1);
  return 0;
}

TEST(Dae, a_krylov_solver_works_with_a_preconditioner_on_the_left) {
  for (const double z0 : {1.0, 2.0}) {
    for (const int steps : {0, 50}) {
      Dae run(cubic(z0), Solver::gmres);
      run.attach(Solver::gmres, SUN_PREC_LEFT);
      DeCStepSetPreconditioner(run, nullptr, solve_with_diagonal);
      ASSERT_EQ(run.go(1, steps), ARK_TSTOP_RETURN) << z0 << ", " << steps << ": " << run.error();
      EXPECT_LT(distance(run.y(), {0.5, 0.5}), 1e-6) << z0 << ", " << steps;
    }
  }
}

TEST(Dae, a_krylov_solver_without_one_is_refused) {
  for (const int side : {SUN_PREC_NONE, SUN_PREC_RIGHT}) {
    for (const int steps : {0, 50}) {
      Dae run(cubic(), Solver::gmres);
      run.attach(Solver::gmres, side);
      if (side == SUN_PREC_RIGHT) DeCStepSetPreconditioner(run, nullptr, solve_with_diagonal);
      EXPECT_EQ(run.go(1, steps), ARK_ILL_INPUT);
      EXPECT_TRUE(mentions(run.error(), "on the left")) << run.error();
    }
  }
}

TEST(Dae, a_krylov_solver_without_one_is_refused_though_no_row_of_the_mass_is_zero) {
  for (const Ode& ode : {cubic_mixed(), ode_of(test_set::transistor_amplifier(), false)}) {
    for (const int steps : {0, 50}) {
      Dae run(ode, Solver::gmres);
      EXPECT_EQ(run.go(0.01, steps), ARK_ILL_INPUT) << ode.y0.size() << " unknowns, " << steps << " steps";
      EXPECT_TRUE(mentions(run.error(), "on the left")) << run.error();
    }
  }
}

int solve_two_by_two(double t, N_Vector y, N_Vector, N_Vector r, N_Vector z, double gamma, double, int,
                     void* data) {
  const Integration& run = Integration::of(data);
  const Values jacobian = run.entries(run.ode.jacobian, t, N_VGetArrayPointer(y));
  Values a = run.entries(run.ode.mass, t, nullptr);
  for (int k = 0; k < 4; ++k) a[k] -= gamma * jacobian[k];
  const double* b = N_VGetArrayPointer(r);
  const double determinant = a[0] * a[3] - a[1] * a[2];
  N_VGetArrayPointer(z)[0] = (a[3] * b[0] - a[1] * b[1]) / determinant;
  N_VGetArrayPointer(z)[1] = (a[0] * b[1] - a[2] * b[0]) / determinant;
  return 0;
}

TEST(Dae, a_left_preconditioner_corrects_the_start_though_no_row_of_the_mass_is_zero) {
  Ode ode = cubic_mixed();
  ode.y0 = {1.3, 0.3};
  ode.jacobian = [](double, In y, Out entries) {
    const double x = 0.7 * y[0] + 0.3 * y[1];
    const std::array algebraic{0.7 * (3 * x * x + 1), 0.3 * (3 * x * x + 1) - 3 * y[1] * y[1] - 1};
    const std::array decay{0.7 * y[1], 0.3 * y[1] + x};
    for (int j = 0; j < 2; ++j) {
      entries[j] = -0.1 * decay[j] + algebraic[j];
      entries[2 + j] = -0.3 * decay[j] - algebraic[j];
    }
  };
  Dae run(ode, Solver::gmres);
  run.attach(Solver::gmres, SUN_PREC_LEFT);
  DeCStepSetPreconditioner(run, nullptr, solve_two_by_two);
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
  EXPECT_LT(distance(run.y(), {0.5, 0.5}), 1e-6);
  EXPECT_TRUE(mentions(run.warnings(), "inconsistent"));
}

TEST(Dae, a_badly_scaled_mass_is_not_taken_for_a_singular_one) {
  const auto fi = [](double, In y, Out f) {
    f[0] = -y[0];
    f[1] = -1e-14 * y[1];
  };
  for (const char* scheme : {"radau", "sDeC"}) {
    Dae run({nullptr, fi, {1, 1}, 0, nullptr, constant({1, 0, 0, 1e-14})}, Solver::gmres, true);
    DeCStepSetSchemeName(run, scheme);
    DeCStepResVtolerance(run, run.vector({1e-10, 1e-24}));
    ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << scheme << ": " << run.error();
    EXPECT_LT(distance(run.y(), {std::exp(-1), std::exp(-1)}), 1e-6) << scheme;
  }
}

TEST(Dae, the_six_schemes_refuse_a_singular_mass) {
  for (const char* scheme : kSix) {
    for (const Solver solver : kDirect) {
      for (const Ode& ode : {cubic(), cubic_mixed()}) {
        for (const bool mass_solver : {false, true}) {
          Dae run(ode, solver, mass_solver);
          DeCStepSetSchemeName(run, scheme);
          EXPECT_EQ(run.evolve(1), mass_solver ? ARK_MASSSETUP_FAIL : ARK_ILL_INPUT) << scheme;
          EXPECT_TRUE(mentions(run.error(), "singular") && mentions(run.error(), "radau")) << run.error();
        }
      }
    }
  }
}

TEST(Dae, the_six_schemes_refuse_it_with_an_iterative_mass_solver_too) {
  for (const char* scheme : kSix) {
    for (const Ode& ode : {cubic(), cubic_mixed()}) {
      Dae run(ode, Solver::gmres, true);
      DeCStepSetSchemeName(run, scheme);
      EXPECT_EQ(run.evolve(1), ARK_MASSSETUP_FAIL) << scheme;
      EXPECT_TRUE(mentions(run.error(), "singular") && mentions(run.error(), "radau")) << run.error();
    }
  }
}

}  // namespace
}  // namespace decstep::test
