#include "backend/direct/stock.hpp"

#include <arkode/arkode.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef DECSTEP_HAVE_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include <cstdint>
#include <limits>
#include <utility>

#include "backend/error.hpp"

namespace decstep {
namespace {

// Rows are numbered in 32 bits, padding included.
constexpr std::int64_t kLargestSize = std::numeric_limits<std::int32_t>::max() - 4;

SUNMatrix_ID declared_type(SUNMatrix matrix) {
  const bool declares = matrix != nullptr && matrix->ops != nullptr && matrix->ops->getid != nullptr;
  return declares && matrix->content != nullptr ? matrix->ops->getid(matrix) : SUNMATRIX_CUSTOM;
}

template <class Copy, class Add, class AddIdentity>
bool sums_with(SUNMatrix matrix, Copy copy, Add add, AddIdentity add_identity) {
  return matrix->ops->copy == copy && matrix->ops->scaleadd == add && matrix->ops->scaleaddi == add_identity;
}

template <class Setup, class Solve>
bool solves_with(SUNLinearSolver solver, Setup setup, Solve solve) {
  return solver->ops->setup == setup && solver->ops->solve == solve;
}

const char* name_of(SUNMatrix_ID type) {
  if (type == SUNMATRIX_DENSE) return "dense";
  return type == SUNMATRIX_BAND ? "band" : "sparse";
}

std::pair<std::int64_t, std::int64_t> shape_of(SUNMatrix matrix, SUNMatrix_ID type) {
  if (type == SUNMATRIX_DENSE) return {SM_ROWS_D(matrix), SM_COLUMNS_D(matrix)};
  if (type == SUNMATRIX_BAND) return {SM_ROWS_B(matrix), SM_COLUMNS_B(matrix)};
  return {SM_ROWS_S(matrix), SM_COLUMNS_S(matrix)};
}

}  // namespace

SUNMatrix_ID stock_type(SUNMatrix matrix) {
  const SUNMatrix_ID type = declared_type(matrix);
  const bool is_stock = (type == SUNMATRIX_DENSE &&
                         sums_with(matrix, SUNMatCopy_Dense, SUNMatScaleAdd_Dense, SUNMatScaleAddI_Dense)) ||
                        (type == SUNMATRIX_BAND &&
                         sums_with(matrix, SUNMatCopy_Band, SUNMatScaleAdd_Band, SUNMatScaleAddI_Band)) ||
                        (type == SUNMATRIX_SPARSE &&
                         sums_with(matrix, SUNMatCopy_Sparse, SUNMatScaleAdd_Sparse, SUNMatScaleAddI_Sparse));
  return is_stock ? type : SUNMATRIX_CUSTOM;
}

SUNMatrix_ID stock_type(SUNLinearSolver solver) {
  if (solver == nullptr || solver->ops == nullptr || solver->ops->getid == nullptr) return SUNMATRIX_CUSTOM;
  const SUNLinearSolver_ID id = solver->ops->getid(solver);
  if (id == SUNLINEARSOLVER_DENSE && solves_with(solver, SUNLinSolSetup_Dense, SUNLinSolSolve_Dense)) {
    return SUNMATRIX_DENSE;
  }
  if (id == SUNLINEARSOLVER_BAND && solves_with(solver, SUNLinSolSetup_Band, SUNLinSolSolve_Band)) {
    return SUNMATRIX_BAND;
  }
#ifdef DECSTEP_HAVE_KLU
  if (id == SUNLINEARSOLVER_KLU && solves_with(solver, SUNLinSolSetup_KLU, SUNLinSolSolve_KLU)) {
    return SUNMATRIX_SPARSE;
  }
#endif
  return SUNMATRIX_CUSTOM;
}

std::size_t checked_size(SUNMatrix matrix, SUNMatrix_ID type) {
  if (declared_type(matrix) != type) {
    throw Error(ARK_ILL_INPUT,
                "The Jacobian, the mass matrix and the solver must have the same matrix type, here %s.",
                name_of(type));
  }
  const auto [rows, columns] = shape_of(matrix, type);
  if (rows != columns || rows < 1 || rows > kLargestSize) {
    throw Error(ARK_ILL_INPUT, "A %s matrix is %lld by %lld, but must be square, with 1 to %lld rows.",
                name_of(type), static_cast<long long>(rows), static_cast<long long>(columns),
                static_cast<long long>(kLargestSize));
  }
  return static_cast<std::size_t>(rows);
}

std::size_t checked_size(const Pencil& pencil, SUNMatrix_ID type) {
  if (pencil.jacobian == nullptr) return checked_size(pencil.mass, type);
  const std::size_t n = checked_size(pencil.jacobian, type);
  if (pencil.mass != nullptr && checked_size(pencil.mass, type) != n) {
    throw Error(ARK_ILL_INPUT, "The mass matrix has %zu rows, but the Jacobian has %zu.",
                checked_size(pencil.mass, type), n);
  }
  return n;
}

}  // namespace decstep
