# A user's C project. It fetches DeCStep if given DECSTEP_URL, and otherwise finds an installed copy.
cmake_minimum_required(VERSION 3.21)
project(Consumer C)

if(DECSTEP_URL)
  if(DEFINED BUILD_SHARED_LIBS AND NOT BUILD_SHARED_LIBS)
    enable_language(CXX)  # A static DeCStep needs the C++ linker.
  endif()
  include(FetchContent)
  FetchContent_Declare(DeCStep GIT_REPOSITORY "${DECSTEP_URL}" GIT_TAG "${DECSTEP_TAG}")
  FetchContent_MakeAvailable(DeCStep)
else()
  find_package(DeCStep 0.1 REQUIRED)
endif()

add_executable(consumer main.c)
target_link_libraries(consumer PRIVATE DeCStep::decstep)
# The expression keeps a multi-configuration generator from adding a folder.
set_target_properties(consumer PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
