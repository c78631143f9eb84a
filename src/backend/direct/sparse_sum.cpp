#include "backend/direct/sparse_sum.hpp"

#include <arkode/arkode.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "backend/direct/stock.hpp"
#include "backend/error.hpp"

namespace decstep {
namespace {

using Input = SparseSum::Input;

// The graph of A + Aᵀ may have twice as many, and its ordering counts them in an int.
constexpr std::size_t kMostEntries = std::numeric_limits<std::int32_t>::max() / 2;

bool is_transposed(SUNMatrix matrix, bool by_rows) { return (SM_SPARSETYPE_S(matrix) == CSR_MAT) != by_rows; }

bool is_unchanged(const Input& input, SUNMatrix matrix, std::size_t n, bool by_rows) {
  if (matrix == nullptr) return input.starts.empty();
  return input.starts.size() == n + 1 && input.is_transposed == is_transposed(matrix, by_rows) &&
         input.starts.back() <= SM_NNZ_S(matrix) &&
         std::equal(input.starts.begin(), input.starts.end(), SM_INDEXPTRS_S(matrix)) &&
         std::equal(input.indices.begin(), input.indices.end(), SM_INDEXVALS_S(matrix));
}

void check_pattern(SUNMatrix matrix, std::size_t n, const char* name) {
  const sunindextype* starts = SM_INDEXPTRS_S(matrix);
  if (starts[0] != 0) {
    throw Error(ARK_LSETUP_FAIL, "The index pointers of the sparse %s start at %lld, not at 0.", name,
                static_cast<long long>(starts[0]));
  }
  for (std::size_t j = 1; j <= n; ++j) {
    if (starts[j] < starts[j - 1] || starts[j] > SM_NNZ_S(matrix)) {
      throw Error(
          ARK_LSETUP_FAIL,
          "Index pointer %zu of the sparse %s is %lld, but must lie between the one before (%lld) and the "
          "room for entries (%lld).",
          j, name, static_cast<long long>(starts[j]), static_cast<long long>(starts[j - 1]),
          static_cast<long long>(SM_NNZ_S(matrix)));
    }
  }
  for (sunindextype e = 0; e < starts[n]; ++e) {
    const sunindextype index = SM_INDEXVALS_S(matrix)[e];
    if (index < 0 || static_cast<std::size_t>(index) >= n) {
      throw Error(ARK_LSETUP_FAIL,
                  "Entry %lld of the sparse %s has index %lld, which is out of the range 0 to %zu.",
                  static_cast<long long>(e), name, static_cast<long long>(index), n - 1);
    }
  }
}

Input read_input(SUNMatrix matrix, std::size_t n, bool by_rows, const char* name) {
  if (matrix == nullptr) return {};
  check_pattern(matrix, n, name);
  const sunindextype* starts = SM_INDEXPTRS_S(matrix);
  const sunindextype* indices = SM_INDEXVALS_S(matrix);
  return {is_transposed(matrix, by_rows), {starts, starts + n + 1}, {indices, indices + starts[n]}, {}};
}

// Calls visit(line, index, entry), with line and index as the merged pattern has them.
template <class Visit>
void for_each_entry(const Input& input, const Visit& visit) {
  for (Index j = 0; j + 1 < input.starts.size(); ++j) {
    for (auto e = static_cast<Index>(input.starts[j]); e < static_cast<Index>(input.starts[j + 1]); ++e) {
      const auto i = static_cast<Index>(input.indices[e]);
      visit(input.is_transposed ? i : j, input.is_transposed ? j : i, e);
    }
  }
}

Pattern union_of(const Pattern& old, const Input& mass, const Input& jacobian, std::size_t n) {
  const std::size_t entries = old.indices.size() + mass.indices.size() + jacobian.indices.size() + n;
  if (entries > kMostEntries) {
    throw Error(ARK_MEM_FAIL, "The sparse matrices have %zu entries, more than the limit of %zu.", entries,
                kMostEntries);
  }
  // Grouped the wrong way round, since transposing sorts the lines and drops the duplicates.
  return transposed(group_by_line(n, [&](const auto& add) {
    for (Index j = 0; j < n; ++j) add(j, j);
    for (Index j = 0; j < old.size(); ++j) {
      for (const Index i : old.line(j)) add(i, j);
    }
    for (const Input* input : {&mass, &jacobian}) {
      for_each_entry(*input, [&](Index line, Index index, Index /*entry*/) { add(index, line); });
    }
  }));
}

// False if the pattern lacks one of the input's entries.
bool find_slots(const Pattern& pattern, Input& input) {
  input.slots.resize(input.indices.size());
  Indices index_of(input.indices.size());
  const Pattern entries = group_by_line(pattern.size(), [&](const auto& add) {
    for_each_entry(input, [&](Index line, Index index, Index entry) {
      add(line, entry);
      index_of[entry] = index;
    });
  });
  Indices slot_of(pattern.size(), kNoIndex);
  for (Index j = 0; j < pattern.size(); ++j) {
    for (Index slot = pattern.starts[j]; slot < pattern.starts[j + 1]; ++slot) {
      slot_of[pattern.indices[slot]] = slot;
    }
    for (const Index entry : entries.line(j)) {
      const Index slot = slot_of[index_of[entry]];
      if (slot == kNoIndex || slot < pattern.starts[j]) return false;
      input.slots[entry] = slot;
    }
  }
  return true;
}

Indices diagonal_slots(const Pattern& pattern) {
  Indices slots(pattern.size());
  for (Index j = 0; j < pattern.size(); ++j) {
    const IndexRange line = pattern.line(j);
    slots[j] = static_cast<Index>(std::find(line.begin(), line.end(), j) - pattern.indices.data());
  }
  return slots;
}

void add_scaled(const Input& input, double scale, const double* source, double* values) {
  for (const Index slot : input.slots) values[slot] += scale * *source++;
}

}  // namespace

bool SparseSum::merge(const Pencil& pencil, bool by_rows) {
  const std::size_t n = checked_size(pencil, SUNMATRIX_SPARSE);
  if (is_mapped_ && is_unchanged(mass_, pencil.mass, n, by_rows) &&
      is_unchanged(jacobian_, pencil.jacobian, n, by_rows)) {
    return false;
  }
  is_mapped_ = false;
  mass_ = read_input(pencil.mass, n, by_rows, pencil.jacobian != nullptr ? "mass matrix" : "matrix");
  jacobian_ = read_input(pencil.jacobian, n, by_rows, "Jacobian");
  if (pattern_ == nullptr || pattern_->size() != n) {
    pattern_ = std::make_shared<const Pattern>(union_of({}, mass_, jacobian_, n));
  }
  while (!find_slots(*pattern_, mass_) || !find_slots(*pattern_, jacobian_)) {
    pattern_ = std::make_shared<const Pattern>(union_of(*pattern_, mass_, jacobian_, n));
  }
  diagonal_ = diagonal_slots(*pattern_);
  is_mapped_ = true;
  return true;
}

void SparseSum::redirect(const Indices& offsets) {
  for (Indices* slots : {&mass_.slots, &jacobian_.slots, &diagonal_}) {
    for (Index& slot : *slots) slot = offsets[slot];
  }
}

void SparseSum::add_to(const Pencil& pencil, double* values) const {
  if (pencil.jacobian != nullptr) add_scaled(jacobian_, -pencil.shift, SM_DATA_S(pencil.jacobian), values);
  if (pencil.mass != nullptr) {
    add_scaled(mass_, 1, SM_DATA_S(pencil.mass), values);
  } else {
    for (const Index slot : diagonal_) values[slot] += 1;
  }
}

std::size_t SparseSum::bytes() const {
  const std::size_t entries = mass_.slots.size() + jacobian_.slots.size() + diagonal_.size();
  return entries * (sizeof(sunindextype) + sizeof(Index));
}

}  // namespace decstep
