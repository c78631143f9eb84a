// Usage: decstep_common_answer FILE
// Succeeds if FILE holds the serial vector's answer to the problem of front.hpp, one number to a line.
#include <cstdio>
#include <exception>
#include <fstream>
#include <iterator>

#include "vectors/front.hpp"

int main(int argc, char** argv) try {
  using namespace decstep::test;
  std::ifstream file(argc == 2 ? argv[1] : "");
  const std::vector<double> given{std::istream_iterator<double>(file), {}};
  const std::vector<double> serial = serial_front();
  const double difference = gap(given, serial);
  std::printf("%zu of %zu values, %g from the serial run\n", given.size(), serial.size(), difference);
  return given.size() == serial.size() && difference < Front::kAgreement ? 0 : 1;
} catch (const std::exception& failure) {
  std::fprintf(stderr, "%s\n", failure.what());
  return 1;
}
