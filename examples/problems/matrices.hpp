// Ways for a Jacobian routine to write to SUNDIALS' matrices.
#pragma once

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cstddef>
#include <utility>
#include <vector>

namespace decstep::problems {

class DenseView {
 public:
  explicit DenseView(SUNMatrix matrix) : columns_(SUNDenseMatrix_Cols(matrix)) {}
  double& operator()(std::size_t row, std::size_t column) const { return columns_[column][row]; }

 private:
  double** columns_;
};

class BandView {
 public:
  explicit BandView(SUNMatrix matrix)
      : columns_(SUNBandMatrix_Cols(matrix)),
        diagonal_(static_cast<std::size_t>(SUNBandMatrix_StoredUpperBandwidth(matrix))) {}
  double& operator()(std::size_t row, std::size_t column) const {
    return columns_[column][diagonal_ + row - column];
  }

 private:
  double** columns_;
  std::size_t diagonal_;
};

// The constant part of a sparse Jacobian, in compressed rows. Every row has its diagonal entry.
class SparseRows {
 public:
  using Row = std::vector<std::pair<std::size_t, double>>;

  // The entries may come in any order, and those of one column are added up.
  void append(Row row);

  // Writes the pattern as well as the values, since zeroing a sparse matrix clears both.
  void copy_to(SUNMatrix matrix) const;

  [[nodiscard]] std::size_t nonzeros() const { return values_.size(); }
  [[nodiscard]] std::size_t diagonal_position(std::size_t row) const { return diagonal_[row]; }

 private:
  std::vector<sunindextype> starts_{0};
  std::vector<sunindextype> columns_;
  std::vector<double> values_;
  std::vector<std::size_t> diagonal_;
};

}  // namespace decstep::problems
