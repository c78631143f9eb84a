#include "problems/matrices.hpp"

#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>

namespace decstep::problems {

void SparseRows::append(Row row) {
  const std::size_t index = diagonal_.size();
  row.emplace_back(index, 0.0);
  std::sort(row.begin(), row.end());
  for (std::size_t k = 0; k < row.size(); ++k) {
    const auto [column, value] = row[k];
    if (k > 0 && column == row[k - 1].first) {
      values_.back() += value;
      continue;
    }
    if (column == index) diagonal_.push_back(values_.size());
    columns_.push_back(static_cast<sunindextype>(column));
    values_.push_back(value);
  }
  starts_.push_back(static_cast<sunindextype>(values_.size()));
}

void SparseRows::copy_to(SUNMatrix matrix) const {
  std::copy(starts_.begin(), starts_.end(), SUNSparseMatrix_IndexPointers(matrix));
  std::copy(columns_.begin(), columns_.end(), SUNSparseMatrix_IndexValues(matrix));
  std::copy(values_.begin(), values_.end(), SUNSparseMatrix_Data(matrix));
}

}  // namespace decstep::problems
