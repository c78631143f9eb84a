add_executable(work_precision environment.cpp main.cpp measure.cpp reference.cpp sweep.cpp workloads.cpp)
target_link_libraries(work_precision PRIVATE decstep_problems benchmark::benchmark decstep_warnings)

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder IN LISTS folders)
  cmake_path(GET folder PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()
