add_executable(robertson_dae robertson.c)
target_link_libraries(robertson_dae PRIVATE DeCStep::decstep decstep_warnings)

add_executable(transistor_amplifier transistor_amplifier.cpp)
target_link_libraries(transistor_amplifier PRIVATE decstep_problems decstep_warnings)

# Each compares itself with the published solution.
foreach(example IN ITEMS robertson_dae transistor_amplifier)
  add_test(NAME example_${example} COMMAND ${example})
endforeach()
