# unit/ may reach into src/, api/ sees only the C API, and support/ serves both.
find_package(GTest)
if(NOT GTest_FOUND)
  message(WARNING "The tests need GoogleTest (libgtest-dev and libgmock-dev on Debian) and will not be built. "
                  "Set BUILD_TESTING=OFF to silence this.")
  return()
endif()
find_package(Threads REQUIRED)

set(DECSTEP_TEST_PREFIX "" CACHE STRING "Build and run only the test suites whose names start with this")

# ctest runs each executable in a few shards: a process per test would cost more than most tests do.
set(shards 4)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)

# One problem on any kind of vector, for the API tests and for whole programs.
add_library(decstep_test_vectors STATIC EXCLUDE_FROM_ALL vectors/front.cpp vectors/hidden_vector.cpp)
target_include_directories(decstep_test_vectors PUBLIC . "${PROJECT_SOURCE_DIR}/examples")
target_link_libraries(decstep_test_vectors PUBLIC DeCStep::decstep decstep_sundials PRIVATE decstep_warnings)
target_compile_options(decstep_test_vectors PRIVATE $<$<CONFIG:Release>:-O1>)

# The arguments after the folder are the libraries under test.
function(decstep_add_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(DECSTEP_TEST_PREFIX)
    foreach(source IN LISTS sources)
      file(STRINGS "${source}" suites REGEX "TEST(_[FP])?\\(${DECSTEP_TEST_PREFIX}")
      if(NOT suites)
        list(REMOVE_ITEM sources "${source}")
      endif()
    endforeach()
  endif()
  if(NOT sources)
    return()
  endif()

  set(target decstep_${folder}_tests)
  add_executable(${target} ${sources} ${support_sources})
  target_include_directories(${target} PRIVATE . support)
  target_compile_definitions(${target} PRIVATE DECSTEP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  if(DECSTEP_SANITIZE)
    target_compile_definitions(${target} PRIVATE DECSTEP_SANITIZED)
  endif()
  target_link_libraries(${target} PRIVATE
    ${ARGN} decstep_sundials decstep_warnings GTest::gtest_main $<TARGET_NAME_IF_EXISTS:GTest::gmock>
    Threads::Threads ${CMAKE_DL_LIBS})
  # Test code takes longer to optimise than to run.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  # A precompiled header defeats a compiler cache.
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    target_precompile_headers(${target} PRIVATE <gtest/gtest.h>)
  endif()

  foreach(shard RANGE 1 ${shards})
    math(EXPR index "${shard} - 1")
    add_test(NAME ${folder}_${shard}
             COMMAND ${target} --gtest_brief=1 "--gtest_filter=${DECSTEP_TEST_PREFIX}*:*/${DECSTEP_TEST_PREFIX}*.*")
    # Idle threads that spin would starve the other shards.
    set_tests_properties(${folder}_${shard} PROPERTIES LABELS ${folder} TIMEOUT 300
      ENVIRONMENT "GTEST_TOTAL_SHARDS=${shards};GTEST_SHARD_INDEX=${index};OMP_WAIT_POLICY=passive")
  endforeach()
endfunction()

decstep_add_tests(unit decstep_objects)
decstep_add_tests(api DeCStep::decstep decstep_test_vectors $<TARGET_NAME_IF_EXISTS:decstep_problems>)

# A sanitized library cannot be linked into an ordinary program.
if(NOT DECSTEP_SANITIZE AND NOT DECSTEP_TEST_PREFIX)
  add_executable(decstep_common_answer vectors/common_answer.cpp)
  target_link_libraries(decstep_common_answer PRIVATE decstep_test_vectors decstep_warnings)
  # Checks the state that the given test writes to <test>.txt against the serial vector's.
  function(decstep_expect_common_answer test)
    add_test(NAME ${test}_gives_the_common_answer COMMAND decstep_common_answer ${test}.txt)
    set_tests_properties(${test} PROPERTIES FIXTURES_SETUP ${test})
    set_tests_properties(${test}_gives_the_common_answer PROPERTIES FIXTURES_REQUIRED ${test})
  endfunction()

  # Each other folder with a build file holds tests that build and run whole programs.
  file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(folder IN LISTS folders)
    cmake_path(GET folder PARENT_PATH folder)
    add_subdirectory("${folder}")
  endforeach()
endif()
