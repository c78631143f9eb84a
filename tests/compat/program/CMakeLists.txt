# An ARKStep program's build file, with the one target added that moves it to DeCStep.
cmake_minimum_required(VERSION 3.21)
project(Program C)
find_package(DeCStep REQUIRED)
add_executable(program main.c)
target_link_libraries(program PRIVATE DeCStep::arkode_compat SUNDIALS::sunlinsolspgmr)
