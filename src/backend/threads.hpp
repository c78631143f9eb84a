// Runs independent tasks side by side.
#pragma once

#include <exception>

namespace decstep {

#ifdef DECSTEP_HAVE_OPENMP
inline constexpr bool kHasThreads = true;
#else
inline constexpr bool kHasThreads = false;
#endif

// Calls task(0) … task(count − 1). If some throw, the first of them in that order is rethrown.
template <class Task>
void for_each_task([[maybe_unused]] int threads, int count, const Task& task) {
#ifdef DECSTEP_HAVE_OPENMP
  if (threads > 1 && count > 1) {
    std::exception_ptr failure;
    int failed = count;
#pragma omp parallel for num_threads(threads) schedule(static, 1)
    for (int index = 0; index < count; ++index) {
      try {
        task(index);
      } catch (...) {
#pragma omp critical(decstep_task_failure)
        if (index < failed) {
          failed = index;
          failure = std::current_exception();
        }
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (int index = 0; index < count; ++index) task(index);
}

}  // namespace decstep
