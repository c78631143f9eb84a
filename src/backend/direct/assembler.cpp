#include "backend/direct/assembler.hpp"

#include <arkode/arkode.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <cstdlib>

#include "backend/direct/sparse_sum.hpp"
#include "backend/direct/stock.hpp"
#include "backend/error.hpp"

namespace decstep {
namespace {

// SUNSparseMatrix_Reallocate loses the arrays when it runs out of memory.
template <class Entry>
void grow(Entry*& array, std::size_t entries) {
  void* grown = std::realloc(array, entries * sizeof(Entry));  // NOLINT(*-no-malloc): SUNDIALS frees it.
  if (grown == nullptr) {
    throw Error(ARK_MEM_FAIL, "No memory to grow a sparse matrix to %zu entries.", entries);
  }
  array = static_cast<Entry*>(grown);
}

void write_zeros(const Pattern& pattern, SUNMatrix target) {
  const std::size_t entries = pattern.indices.size();
  if (SM_NNZ_S(target) < static_cast<sunindextype>(entries)) {
    grow(SM_INDEXVALS_S(target), entries);
    grow(SM_DATA_S(target), entries);
    SM_NNZ_S(target) = static_cast<sunindextype>(entries);
  }
  std::copy(pattern.starts.begin(), pattern.starts.end(), SM_INDEXPTRS_S(target));
  std::copy(pattern.indices.begin(), pattern.indices.end(), SM_INDEXVALS_S(target));
  std::fill_n(SM_DATA_S(target), entries, 0.0);
}

template <class Operation, class... Arguments>
void run(const char* name, Operation operation, Arguments... arguments) {
  if (operation == nullptr) throw Error(ARK_ILL_INPUT, "The matrix lacks the operation %s.", name);
  const int flag = operation(arguments...);
  if (flag != 0) throw Error(ARK_LSETUP_FAIL, "%s failed with flag %d.", name, flag);
}

void sum_by_operations(const Pencil& pencil, SUNMatrix target) {
  SUNMatrix first = pencil.jacobian != nullptr ? pencil.jacobian : pencil.mass;
  run("SUNMatCopy", first->ops->copy, first, target);
  if (pencil.jacobian == nullptr) return;
  if (pencil.mass == nullptr) {
    run("SUNMatScaleAddI", target->ops->scaleaddi, -pencil.shift, target);
  } else {
    run("SUNMatScaleAdd", target->ops->scaleadd, -pencil.shift, target, pencil.mass);
  }
}

// Release builds of SUNDIALS 7 check nothing themselves.
void check_sizes(const Pencil& pencil, SUNMatrix target) {
  if (target == nullptr || (pencil.mass == nullptr && pencil.jacobian == nullptr)) {
    throw Error(ARK_ILL_INPUT, "A matrix of the linear system is missing.");
  }
  for (SUNMatrix matrix : {target, pencil.jacobian, pencil.mass}) {
    const SUNMatrix_ID type = stock_type(matrix);
    if (type == SUNMATRIX_CUSTOM) continue;
    const std::size_t n = checked_size(pencil, type);
    if (checked_size(target, type) == n) return;
    throw Error(ARK_ILL_INPUT, "The solver's matrix has %zu rows, but the system has %zu.",
                checked_size(target, type), n);
  }
}

}  // namespace

Assembler::Assembler() = default;
Assembler::~Assembler() = default;

bool Assembler::assemble(const Pencil& pencil, SUNMatrix target) {
  check_sizes(pencil, target);
  const bool is_sparse = target->ops->getid != nullptr && SUNMatGetID(target) == SUNMATRIX_SPARSE;
  if (!is_sparse) {
    sum_by_operations(pencil, target);
    return false;
  }
  const bool by_rows = SM_SPARSETYPE_S(target) == CSR_MAT;
  // Held here until all has succeeded, so that the call after a failure reports a new pattern.
  std::unique_ptr<SparseSum> sum = sparse_ != nullptr ? std::move(sparse_) : std::make_unique<SparseSum>();
  bool is_new = false;
  if (stock_type(target) == SUNMATRIX_SPARSE) {
    const std::shared_ptr<const Pattern> before = sum->pattern();
    sum->merge(pencil, by_rows);
    write_zeros(*sum->pattern(), target);
    sum->add_to(pencil, SM_DATA_S(target));
    is_new = sum->pattern() != before;
  } else {
    sum_by_operations(pencil, target);
    is_new = sum->merge({target, nullptr, 0}, by_rows);
  }
  sparse_ = std::move(sum);
  return is_new;
}

}  // namespace decstep
