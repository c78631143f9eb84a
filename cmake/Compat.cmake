# The target that builds an ARKStep program against DeCStep with its source unchanged.
add_library(decstep_arkode_compat INTERFACE)
add_library(DeCStep::arkode_compat ALIAS decstep_arkode_compat)
set_target_properties(decstep_arkode_compat PROPERTIES EXPORT_NAME arkode_compat)
target_link_libraries(decstep_arkode_compat INTERFACE decstep)
# SHELL: keeps CMake from merging this -include with another, such as that of a precompiled header.
target_compile_options(decstep_arkode_compat INTERFACE
  "$<$<COMPILE_LANGUAGE:C,CXX,CUDA,HIP>:SHELL:-include decstep/arkode_compat.h>")
install(TARGETS decstep_arkode_compat EXPORT DeCStepTargets)
