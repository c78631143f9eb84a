// Makes each allocation of a short run fail in turn, and checks that a step makes none.
#include <dlfcn.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cstring>
#include <new>

#include "support/checks.hpp"
#include "support/custom.hpp"

namespace {

// Of operator new, on this thread.
thread_local struct {
  long made = 0;
  long freed = 0;
  long doomed = -1;
} allocations;

}  // namespace

void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  if (allocations.made != allocations.doomed) {
    return ++allocations.made, std::malloc(std::max<std::size_t>(bytes, 1));
  }
  allocations.doomed = -1;
  return nullptr;
}

void* operator new(std::size_t bytes) {
  if (void* memory = operator new(bytes, std::nothrow)) return memory;
  throw std::bad_alloc();
}

// Out of line, or GCC warns of a free that follows a new.
__attribute__((noinline)) void operator delete(void* memory) noexcept {
  if (memory != nullptr) ++allocations.freed;
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*bytes*/) noexcept { operator delete(memory); }

// A sanitizer has its own malloc.
#if defined(__GLIBC__) && !defined(DECSTEP_SANITIZED)
#define DECSTEP_CAN_FAIL_MALLOC

namespace {

// Of malloc and its kin from this library and from SuiteSparse. SUNDIALS does not survive its own failing.
thread_local struct {
  long made = 0;
  long doomed = -1;
} c_allocations;

bool is_doomed(void* caller) {
  Dl_info library{};
  if (c_allocations.doomed < 0 || dladdr(caller, &library) == 0) return false;
  for (const char* name : {"/libdecstep.", "/libsuitesparse", "/libklu", "/libamd"}) {
    if (std::strstr(library.dli_fname, name) != nullptr) return c_allocations.made++ == c_allocations.doomed;
  }
  return false;
}

}  // namespace

// NOLINTBEGIN(*-reserved-identifier,*-identifier-naming,*-inconsistent-declaration-parameter-name,cert-dcl*):
// glibc's.
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);

void* malloc(std::size_t bytes) noexcept {
  return is_doomed(__builtin_return_address(0)) ? nullptr : __libc_malloc(bytes);
}
void* calloc(std::size_t count, std::size_t bytes) noexcept {
  return is_doomed(__builtin_return_address(0)) ? nullptr : __libc_calloc(count, bytes);
}
void* realloc(void* memory, std::size_t bytes) noexcept {
  return is_doomed(__builtin_return_address(0)) ? nullptr : __libc_realloc(memory, bytes);
}
}
// NOLINTEND(*-reserved-identifier,*-identifier-naming,*-inconsistent-declaration-parameter-name,cert-dcl*)
#endif

namespace decstep::test {
namespace {

DECSTEP_FOR_SCHEMES(Allocations, kSeven);

constexpr double kEnd = 0.1;
constexpr double kAccuracy = 3e-4;

Values exact(double t) { return {1 / (1 + t), std::exp(-2 * t)}; }

Ode problem() {
  const auto fe = [](double, In y, Out f) {
    f[0] = 0;
    f[1] = -y[1];
  };
  const auto fi = [](double, In y, Out f) {
    f[0] = -y[0] * y[0];
    f[1] = -y[1];
  };
  return {fe, fi, exact(0)};
}

// Allocates nothing, unlike the fixture's own.
int sparse_jacobian(double, N_Vector y, N_Vector, SUNMatrix matrix, void*, N_Vector, N_Vector, N_Vector) {
  for (int i = 0; i <= 2; ++i) SM_INDEXPTRS_S(matrix)[i] = i;
  for (int i = 0; i < 2; ++i) SM_INDEXVALS_S(matrix)[i] = i;
  SM_DATA_S(matrix)[0] = -2 * N_VGetArrayPointer(y)[0];
  SM_DATA_S(matrix)[1] = -1;
  return 0;
}

std::vector<Solver> stock_solvers() {
#ifdef DECSTEP_HAVE_KLU
  return {Solver::dense, Solver::band, Solver::gmres, Solver::klu_csc};
#else
  return {Solver::dense, Solver::band, Solver::gmres};
#endif
}

TEST_P(Allocations, each_may_fail_and_the_call_be_repeated_with_no_leak) {
  for (const Solver solver : stock_solvers()) {
    Integration run(problem(), scheme(), solver);
    N_Vector y0 = run.vector(exact(0));
    N_Vector tolerances = run.vector({1e-5, 1e-5});
    void* mem = nullptr;
    const std::vector<std::function<int()>> calls{
        [&] {
          return (mem = DeCStepCreate(Integration::fe, Integration::fi, 0, y0, run.context)) ? 0
                                                                                             : ARK_MEM_FAIL;
        },
        [&] {
          return DeCStepSetErrFile(mem, nullptr) + DeCStepSetUserData(mem, &run) +
                 DeCStepSetSchemeName(mem, scheme());
        },
        [&] { return DeCStepSetLinearSolver(mem, run.linear_solver, run.matrix); },
        [&] { return solver == Solver::klu_csc ? DeCStepSetJacFn(mem, sparse_jacobian) : 0; },
        [&] { return DeCStepSVtolerances(mem, 1e-5, tolerances); },
        [&] { return DeCStepRootInit(mem, 1, [](double, N_Vector, double* g, void*) { return *g = 1, 0; }); },
        [&] { return DeCStepEvolve(mem, kEnd, run.state, &run.t, ARK_NORMAL); },
        [&] { return DeCStepResize(mem, run.state, 1, kEnd, nullptr, nullptr); },
        [&] { return DeCStepEvolve(mem, 2 * kEnd, run.state, &run.t, ARK_NORMAL); }};
    testing::internal::CaptureStderr();
    // The first round fails nothing: it counts the allocations, and fills the tables that all runs share.
    for (long doomed = -1, total = 0; doomed < total; ++doomed) {
      const auto before = allocations;
      allocations.doomed = doomed < 0 ? -1 : before.made + doomed;
      bool clean = true;
      for (const auto& call : calls) {
        const int flag = call();
        if (flag != 0 && (flag != ARK_MEM_FAIL || call() != 0)) clean = false;
      }
      DeCStepFree(&mem);
      allocations.doomed = -1;
      const long made = allocations.made - before.made;
      if (doomed < 0) total = made;
      EXPECT_TRUE(doomed < 0 || allocations.freed - before.freed == made) << doomed;
      EXPECT_TRUE(clean && distance(run.y(), exact(2 * kEnd)) < kAccuracy) << doomed;
    }
    EXPECT_NE(testing::internal::GetCapturedStderr().find("allocation failed"), std::string::npos);
  }
}

TEST_P(Allocations, a_step_makes_none) {
  for (const Solver solver : stock_solvers()) {
    Integration run(problem(), scheme(), solver);
    if (solver == Solver::klu_csc) DeCStepSetJacFn(run, sparse_jacobian);
    run.attach_roots(1, [](double, In, Out g) { *g = 1; });
    N_Vector y0 = run.vector(exact(0));
    DeCStepSStolerances(run, 1e-6, 1e-8);
    ASSERT_EQ(run.evolve(5, ARK_ONE_STEP), ARK_SUCCESS);
    const long before = allocations.made;
    ASSERT_EQ(run.evolve(5), ARK_SUCCESS);
    DeCStepReset(run, 0, y0);
    ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
    DeCStepReInit(run, Integration::fe, Integration::fi, 0, y0);
    ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
    EXPECT_EQ(allocations.made, before) << static_cast<int>(solver);
  }
}

TEST_P(Allocations, a_step_clones_no_vector) {
  const WatchedVectors vectors;
  Integration run(mixed());
  WatchedVectors::adopt(run, scheme(), Solver::gmres);
  DeCStepSStolerances(run, 1e-5, 1e-5);
  ASSERT_EQ(run.evolve(1, ARK_ONE_STEP), ARK_SUCCESS);
  const int before = vectors.alive;
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
  EXPECT_EQ(vectors.alive, before);
}

#if defined(DECSTEP_CAN_FAIL_MALLOC) && defined(DECSTEP_HAVE_KLU)
// Each unknown is drawn to two others, so all decay alike.
// The pattern is lopsided, so AMD tries it and then KLU factorises it.
Ode network() {
  constexpr int kSize = 150;
  const auto neighbours = [](int i) { return std::array{(37 * i + 11) % kSize, (59 * i + 3) % kSize}; };
  const auto fi = [=](double, In y, Out f) {
    for (int i = 0; i < kSize; ++i) f[i] = y[neighbours(i)[0]] + y[neighbours(i)[1]] - 3 * y[i];
  };
  const auto jacobian = [=](double, In, Out entries) {
    for (int i = 0; i < kSize; ++i) {
      entries[i * kSize + i] = -3;
      for (const int j : neighbours(i)) entries[i * kSize + j] += 1;
    }
  };
  return {nullptr, fi, Values(kSize, 1), 0, jacobian};
}

TEST(CAllocations, each_may_fail_and_the_run_go_on) {
  const Ode ode = network();
  const Values expected(ode.y0.size(), std::exp(-kEnd));
  int failures = 0;
  for (long doomed = 0; doomed == 0 || c_allocations.made >= doomed; ++doomed) {
    Integration run(ode, "radau", Solver::klu_csc);
    c_allocations = {0, doomed};
    const int flag = run.evolve(kEnd);
    c_allocations.doomed = -1;
    if (flag != ARK_SUCCESS) {
      ++failures;
      EXPECT_TRUE(fails(run, flag, ARK_MEM_FAIL, "at t = ")) << doomed;
    }
    EXPECT_TRUE(reaches(run, kEnd, expected, 1e-7)) << doomed;
  }
  EXPECT_GT(failures, 10);
}
#endif

}  // namespace
}  // namespace decstep::test
