// Forming M − γJ in a SUNMatrix.
#include "backend/direct/assembler.hpp"

#include "unit/direct_fixture.hpp"

namespace decstep::direct_test {
namespace {

TEST_F(Direct, assembler_forms_the_pencil_in_every_format) {
  for (const Format format : {Format::kDense, Format::kBand, Format::kColumns, Format::kRows}) {
    const Entries jacobian = band(12, 2, 1);
    const Entries mass = band(12, 0, 3);
    const Matrix j = matrix(format, jacobian);
    const Matrix m = matrix(format, mass);
    const Matrix target = matrix(format, identity(12));
    const bool is_sparse = format == Format::kColumns || format == Format::kRows;
    Assembler assembler;
    EXPECT_EQ(assembler.assemble({nullptr, j.get(), 0.5}, target.get()), is_sparse);
    expect_equal(target.get(), pencil_of(identity(12), 0.5, jacobian));
    EXPECT_EQ(assembler.assemble({m.get(), j.get(), 2}, target.get()), is_sparse);
    expect_equal(target.get(), pencil_of(mass, 2, jacobian));
    SUNMatZero(target.get());
    EXPECT_FALSE(assembler.assemble({m.get(), nullptr, 0}, target.get()));
    expect_equal(target.get(), mass);
  }
}

TEST_F(Direct, assembler_reports_only_new_entries) {
  const Entries swap{2, {{0, 1, -1}, {1, 0, -1}}};
  const Entries half{2, {{1, 0, 3}, {1, 0, 4}}};
  const Matrix target = sparse(false, {2, {}});
  Assembler assembler;
  int call = 0;
  for (const Entries& jacobian : {half, swap, half, Entries{2, {}}, swap}) {
    EXPECT_EQ(assembler.assemble({nullptr, sparse(call > 2, jacobian).get(), 0.5}, target.get()), call < 2);
    expect_equal(target.get(), pencil_of(identity(2), 0.5, jacobian));
    ++call;
  }
}

TEST_F(Direct, assembler_calls_overridden_operations) {
  for (const Format format : {Format::kDense, Format::kColumns}) {
    const Matrix j = matrix(format, band(3, 1, 1));
    const Matrix target = matrix(format, identity(3));
    target->ops->scaleaddi = [](double, SUNMatrix) { return -7; };
    expect_error(ARK_LSETUP_FAIL, "flag -7", [&] {
      Assembler().assemble({nullptr, j.get(), 1}, target.get());
    });
    target->ops->scaleaddi = nullptr;
    expect_error(ARK_ILL_INPUT, "SUNMatScaleAddI", [&] {
      Assembler().assemble({nullptr, j.get(), 1}, target.get());
    });
  }
}

TEST_F(Direct, assembler_names_a_malformed_pattern_and_recovers) {
  const Entries jacobian = band(5, 1, 1);
  const Matrix j = sparse(false, jacobian);
  const Matrix target = sparse(false, jacobian);
  Assembler assembler;
  const auto expect_refusal = [&](sunindextype& place, sunindextype value, const char* words) {
    const sunindextype good = std::exchange(place, value);
    expect_error(ARK_LSETUP_FAIL, words, [&] { assembler.assemble({nullptr, j.get(), 1}, target.get()); });
    place = good;
    assembler.assemble({nullptr, j.get(), 1}, target.get());
    expect_equal(target.get(), pencil_of(identity(5), 1, jacobian));
  };
  expect_refusal(SM_INDEXPTRS_S(j)[0], 1, "start at 1");
  expect_refusal(SM_INDEXPTRS_S(j)[3], 0, "Index pointer 3");
  expect_refusal(SM_INDEXPTRS_S(j)[5], 1000, "Index pointer 5");
  expect_refusal(SM_INDEXVALS_S(j)[4], 5, "has index 5");
  expect_refusal(SM_INDEXVALS_S(j)[4], -1, "has index -1");
}

}  // namespace
}  // namespace decstep::direct_test
