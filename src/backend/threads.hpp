// Runs independent tasks side by side.
#pragma once

#ifdef DECSTEP_HAVE_OPENMP
#include <omp.h>
#endif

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
    int taken = 0;
    // With a task each, a thread keeps its part of the vectors in its cache. With more, the last go first,
    // since later nodes take more iterations, and whichever thread is free takes the next.
#pragma omp parallel num_threads(threads)
    for (int turn = omp_get_thread_num(); turn < count;
         turn = omp_get_num_threads() + __atomic_fetch_add(&taken, 1, __ATOMIC_RELAXED)) {
      const int index = count > threads ? count - 1 - turn : turn;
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
