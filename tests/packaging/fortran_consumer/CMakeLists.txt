# A user's Fortran project, with an example as its source.
cmake_minimum_required(VERSION 3.21)
project(FortranConsumer Fortran)

find_package(DeCStep 0.1 REQUIRED)

set(example "${CMAKE_CURRENT_SOURCE_DIR}/../../../examples/fortran")
add_executable(consumer "${example}/support.F90" "${example}/robertson.f90")
target_compile_definitions(consumer PRIVATE SUNDIALS_MAJOR=${SUNDIALS_VERSION_MAJOR})
target_link_libraries(consumer PRIVATE
  DeCStep::fortran SUNDIALS::fnvecserial_mod SUNDIALS::fsunmatrixdense_mod SUNDIALS::fsunlinsoldense_mod)
set_target_properties(consumer PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}>")
