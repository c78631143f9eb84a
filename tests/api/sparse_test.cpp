// Sparse Jacobians by difference quotients.
#include <gtest/gtest.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <cmath>

#include "problems/catalogue.hpp"
#include "support/integration.hpp"

#ifdef DECSTEP_HAVE_KLU
namespace decstep::test {
namespace {

constexpr std::size_t kSize = 40;
constexpr std::array kLayouts{Solver::klu_csc, Solver::klu_csr};

bool mentions(const std::string& text, const char* words) { return text.find(words) != std::string::npos; }

// A stiff ring whose pattern is not symmetric. From zero, the entries of the product vanish.
Ode ring(bool analytic = false, std::size_t size = kSize) {
  Ode ode{nullptr, nullptr, Values(size)};
  ode.fi = [size](double, In y, Out f) {
    for (std::size_t i = 0; i < size; ++i) {
      f[i] = 500 * (y[(i + 1) % size] - y[i]) - 3 * y[i] * y[(i + 7) % size] + static_cast<double>(i % 5);
    }
  };
  if (!analytic) return ode;
  ode.jacobian = [size](double, In y, Out j) {
    for (std::size_t i = 0; i < size; ++i) {
      j[i * size + i] = -500 - 3 * y[(i + 7) % size];
      j[i * size + (i + 1) % size] = 500;
      j[i * size + (i + 7) % size] = -3 * y[i];
    }
  };
  return ode;
}

Values ring_entries() {
  Values entries(kSize * kSize);
  ring(true).jacobian(0, Values(kSize, 1).data(), entries.data());
  return entries;
}

SUNMatrix pattern_of(Integration& run, const Values& entries, Solver layout = Solver::klu_csr) {
  SUNMatrix pattern = run.new_matrix(layout);
  Integration::store(entries, pattern);
  return pattern;
}

Values ring_solution() {
  Integration run(ring(true));
  EXPECT_EQ(run.evolve(1), ARK_SUCCESS);
  return run.y();
}

SUNMatrix jacobian_of(Integration& run) {
  SUNMatrix jacobian = nullptr;
  EXPECT_EQ(DeCStepGetJac(run, &jacobian), 0);
  return jacobian;
}

sunindextype stored_entries(SUNMatrix sparse) { return SM_INDEXPTRS_S(sparse)[SM_NP_S(sparse)]; }

TEST(Sparse, quotients_match_the_jacobian_in_either_layout_from_a_pattern_in_either) {
  for (const Solver layout : kLayouts) {
    for (const Solver pattern_layout : kLayouts) {
      Ode ode = ring();
      for (std::size_t i = 0; i < kSize; ++i) ode.y0[i] = 2 + std::sin(static_cast<double>(i));
      Integration run(ode, "radau", layout);
      ASSERT_EQ(DeCStepSetJacSparsity(run, pattern_of(run, ring_entries(), pattern_layout)), 0)
          << run.error();
      ASSERT_EQ(run.evolve_fixed(1e-12, 1), ARK_TSTOP_RETURN) << run.error();
      SUNMatrix found = jacobian_of(run);
      SUNMatrix exact = pattern_of(run, run.entries(ring(true).jacobian, 0, ode.y0.data()), layout);
      ASSERT_EQ(stored_entries(found), stored_entries(exact));
      for (sunindextype k = 0; k < stored_entries(exact); ++k) {
        ASSERT_EQ(SM_INDEXVALS_S(found)[k], SM_INDEXVALS_S(exact)[k]);
        ASSERT_NEAR(SM_DATA_S(found)[k], SM_DATA_S(exact)[k], 1e-3);
      }
      EXPECT_LE(run.count(DeCStepGetNumLinRhsEvals), 7 * run.count(DeCStepGetNumJacEvals));
    }
  }
}

TEST(Sparse, every_scheme_takes_a_pattern_given_before_the_solver) {
  const Values exact = ring_solution();
  for (const char* scheme : kSeven) {
    Integration run(ring(), scheme, Solver::none);
    DeCStepSStolerances(run, 1e-6, 1e-8);
    SUNMatrix pattern = pattern_of(run, ring_entries());
    ASSERT_EQ(DeCStepSetJacSparsity(run, pattern), 0);
    SUNMatZero(pattern);  // It has been copied.
    ASSERT_EQ(run.attach(Solver::klu_csc), 0);
    ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << scheme << ": " << run.error();
    EXPECT_LT(distance(run.y(), exact), 1e-4) << scheme;
  }
}

TEST(Sparse, the_attached_matrix_serves_as_the_pattern_if_it_holds_one) {
  Integration run(ring(), "radau", Solver::klu_csr);
  EXPECT_EQ(run.evolve(1), ARK_ILL_INPUT);
  EXPECT_TRUE(mentions(run.error(), "DeCStepSetJacSparsity")) << run.error();
  Integration::store(ring_entries(), run.matrix);
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
  EXPECT_LT(distance(run.y(), ring_solution()), 1e-6);
}

TEST(Sparse, detection_finds_entries_that_vanish_at_the_initial_state) {
  for (const std::size_t size : {kSize, std::size_t{2000}}) {
    Integration run(ring(false, size), "radau", Solver::klu_csr);
    ASSERT_EQ(DeCStepDetectJacSparsity(run), 0) << run.error();
    EXPECT_LT(run.count(DeCStepGetNumLinRhsEvals), 150);
    ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
    EXPECT_EQ(stored_entries(jacobian_of(run)), static_cast<sunindextype>(3 * size));
    if (size == kSize) {
      EXPECT_LT(distance(run.y(), ring_solution()), 1e-6);
    }
  }
}

TEST(Sparse, a_full_row_gets_a_colour_for_each_column) {
  constexpr std::size_t kWide = 150;
  const auto fi = [](double, In y, Out f) {
    f[0] = 0;
    for (std::size_t i = 1; i < kWide; ++i) f[0] -= f[i] = -y[i];
  };
  Integration run({nullptr, fi, Values(kWide, 1)}, "radau", Solver::klu_csc);
  ASSERT_EQ(DeCStepDetectJacSparsity(run), 0) << run.error();
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
  SUNMatrix jacobian = jacobian_of(run);
  ASSERT_EQ(stored_entries(jacobian), static_cast<sunindextype>(2 * kWide - 1));
  for (std::size_t j = 1; j < kWide; ++j) EXPECT_NEAR(SM_DATA_S(jacobian)[2 * j - 1], 1, 1e-4);
}

TEST(Sparse, detection_stays_inside_the_domain_or_says_that_it_cannot) {
  Integration bounded({nullptr, [](double, In y, Out f) { f[0] = std::sqrt(1 - y[0]); }, {1}});
  EXPECT_EQ(DeCStepDetectJacSparsity(bounded), 0) << bounded.error();
  for (const int flag : {1, -1}) {
    Integration failing({nullptr, [flag](double, In, Out) { return flag; }, {1, 2}});
    EXPECT_LT(DeCStepDetectJacSparsity(failing), 0);
    EXPECT_TRUE(mentions(failing.error(), "fi")) << failing.error();
  }
  Integration explicit_only({ring().fi, nullptr, ring().y0});
  EXPECT_EQ(DeCStepDetectJacSparsity(explicit_only), ARKLS_ILL_INPUT);
}

TEST(Sparse, a_pattern_with_missing_entries_gives_the_right_answer_or_fails) {
  const Values exact = ring_solution();
  for (const char* scheme : {"radau", "sDeC"}) {
    for (const std::size_t dropped : {1U, 7U}) {
      for (const int steps : {0, 200}) {
        Values entries = ring_entries();
        for (std::size_t i = 0; i < kSize; ++i) entries[i * kSize + (i + dropped) % kSize] = 0;
        Integration run(ring(), scheme, Solver::klu_csr);
        ASSERT_EQ(DeCStepSetJacSparsity(run, pattern_of(run, entries)), 0);
        const int flag = steps > 0 ? run.evolve_fixed(1, steps) : run.evolve(1);
        EXPECT_TRUE(flag < 0 || distance(run.y(), exact) < 1e-5)
            << scheme << ", " << dropped << ", " << steps << " steps: " << distance(run.y(), exact);
      }
    }
  }
}

TEST(Sparse, bad_patterns_are_refused_and_the_last_good_one_stays) {
  Integration run(ring(), "radau", Solver::klu_csr);
  ASSERT_EQ(DeCStepSetJacSparsity(run, pattern_of(run, ring_entries())), 0);
  const auto expect_refused = [&](SUNMatrix pattern, const char* words) {
    EXPECT_EQ(DeCStepSetJacSparsity(run, pattern), ARKLS_ILL_INPUT);
    EXPECT_TRUE(mentions(run.error(), words)) << run.error();
  };
  expect_refused(nullptr, "NULL");
  expect_refused(run.new_matrix(Solver::dense), "sparse");
  expect_refused(run.new_matrix(Solver::klu_csc), "no entries");
  expect_refused(run.own(SUNSparseMatrix(3, 3, 3, CSC_MAT, run.context)), "3 by 3");
  SUNMatrix broken = pattern_of(run, ring_entries());
  SM_INDEXVALS_S(broken)[5] = kSize;
  expect_refused(broken, "entry 5");
  SM_INDEXPTRS_S(broken)[2] = 1000;
  expect_refused(broken, "index pointers");
  EXPECT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
}

TEST(Sparse, a_pattern_from_before_a_resize_is_refused) {
  Integration run(ring(), "radau", Solver::klu_csr);
  ASSERT_EQ(DeCStepDetectJacSparsity(run), 0);
  run.ode = ring(false, 2 * kSize);
  run.state = run.vector(run.ode.y0);
  ASSERT_EQ(DeCStepResize(run, run.state, 1, 0, nullptr, nullptr), 0) << run.error();
  ASSERT_EQ(run.attach(Solver::klu_csr), 0);
  EXPECT_EQ(run.evolve(1), ARK_ILL_INPUT);
  EXPECT_TRUE(mentions(run.error(), "DeCStepResize")) << run.error();
  ASSERT_EQ(DeCStepDetectJacSparsity(run), 0);
  EXPECT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
}

// A row has 13 entries, and a column shares a row with 60 others.
TEST(Sparse, evaluations_per_jacobian_do_not_grow_with_the_grid_on_allen_cahn) {
  for (const std::size_t ny : {16U, 25U, 50U}) {
    const auto problem = problems::make_allen_cahn(2 * ny, ny, problems::Solver::kKlu);
    const auto fi = [&](double t, In y, Out f) { problem->implicit_rhs(t, y, f); };
    Integration run({nullptr, fi, problem->traits().initial}, "radau", Solver::klu_csr);
    ASSERT_EQ(DeCStepDetectJacSparsity(run), 0) << run.error();
    const long detection = run.count(DeCStepGetNumLinRhsEvals);
    ASSERT_EQ(run.evolve(1e-6, ARK_ONE_STEP), ARK_SUCCESS) << run.error();
    EXPECT_EQ(stored_entries(jacobian_of(run)), static_cast<sunindextype>(13 * problem->size()));
    EXPECT_LE(run.count(DeCStepGetNumLinRhsEvals) - detection, 33 * run.count(DeCStepGetNumJacEvals) + 1)
        << ny;
  }
}

}  // namespace
}  // namespace decstep::test
#endif
