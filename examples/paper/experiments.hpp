// The experiments of Micalizzi and Torlo, "New Efficient Implicit-Explicit Deferred Correction methods".
// Each writes CSV files, which scripts/paper_report draws.
#pragma once

#include <ctime>
#include <fstream>
#include <string>

namespace decstep::paper {

struct Options {
  bool quick = false;
  std::string out = ".";
  std::size_t rows = 0;  // Of the two-dimensional grids, which have twice as many columns.
};

void stability(const Options& options);            // Sections 4.1 and 4.2
void vibrating(const Options& options);            // 5.1 and 5.2
void van_der_pol(const Options& options);          // 5.3
void advection_diffusion(const Options& options);  // 5.4
void allen_cahn(const Options& options);           // 5.5
void cahn_hilliard(const Options& options);        // 5.6

// Throws if the file cannot be written.
class Csv {
 public:
  Csv(const Options& options, const std::string& name, const std::string& header, int digits = 10);

  template <class First, class... Rest>
  void row(const First& first, const Rest&... rest) {
    file_ << first;
    ((file_ << ',' << rest), ...);
    file_ << '\n';
  }

 private:
  std::ofstream file_;
};

// Some columns of a row.
struct Columns {
  const double* values;
  std::size_t count;
};
std::ostream& operator<<(std::ostream& stream, const Columns& columns);

// Of processor time, which other programs disturb less than they do the time of day.
inline double seconds_since(std::clock_t start) {
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

void show_progress(const std::string& text);

}  // namespace decstep::paper
