// What the figures were measured on.
#pragma once

namespace decstep::benchmarks {

// Adds SUNDIALS' version, the compiler and the processor to the report, and a warning if either
// SUNDIALS or this program is unoptimised.
void describe_environment();

}  // namespace decstep::benchmarks
