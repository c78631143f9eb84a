// Draws a field as a PNG file.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace decstep::allen_cahn {

// Blue at -1, white at 0 and red at 1, with the first of the field's rows of nx values at the bottom.
// Throws std::runtime_error if the file cannot be written.
void write_png(const std::string& path, const std::vector<double>& field, std::size_t nx);

}  // namespace decstep::allen_cahn
