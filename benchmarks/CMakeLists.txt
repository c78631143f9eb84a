if(NOT EXISTS "${PROJECT_SOURCE_DIR}/src/api")
  return()
endif()

add_executable(work_precision environment.cpp main.cpp measure.cpp reference.cpp sweep.cpp workloads.cpp)
target_link_libraries(work_precision PRIVATE decstep_problems benchmark::benchmark decstep_warnings)
