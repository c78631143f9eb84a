add_executable(allen_cahn allen_cahn/main.cpp allen_cahn/options.cpp allen_cahn/picture.cpp)
target_link_libraries(allen_cahn PRIVATE decstep_problems decstep_warnings)

# Examples that need more than the problems have a folder with its own build file.
file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER folders EXCLUDE REGEX "/problems/CMakeLists.txt$")
foreach(folder IN LISTS folders)
  cmake_path(GET folder PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()
