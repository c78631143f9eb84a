// Sums a pencil of sparse matrices in linear time, through a merged pattern
// and a map into it from each input.
#pragma once

#include <sundials/sundials_matrix.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "backend/direct/pattern.hpp"
#include "backend/direct/pencil.hpp"

namespace decstep {

class SparseSum {
 public:
  SparseSum() = default;
  // Starts from a pattern that is expected to hold the inputs.
  explicit SparseSum(std::shared_ptr<const Pattern> seed) : pattern_(std::move(seed)) {}

  // Fits the merged pattern to the pencil: by rows if `by_rows`, else by columns, whatever the inputs are. It
  // holds the diagonal, and only grows while the size stays. True if an input's own pattern differs from the
  // last call's. Throws if a matrix is malformed.
  bool merge(const Pencil& pencil, bool by_rows);

  // From now until merge() next returns true, entry e of the merged pattern goes to values[offsets[e]].
  void redirect(const Indices& offsets);

  // Adds the pencil last merged to `values`, which follow the merged pattern unless they were redirected.
  void add_to(const Pencil& pencil, double* values) const;

  // A new object each time that it grows.
  [[nodiscard]] const std::shared_ptr<const Pattern>& pattern() const { return pattern_; }
  [[nodiscard]] std::size_t bytes() const;

  // An input's pattern as it was last seen, and where each of its entries goes.
  struct Input {
    bool is_transposed = false;
    std::vector<sunindextype> starts;
    std::vector<sunindextype> indices;
    Indices slots;
  };

 private:
  std::shared_ptr<const Pattern> pattern_;
  bool is_mapped_ = false;
  Input mass_;
  Input jacobian_;
  Indices diagonal_;
};

}  // namespace decstep
