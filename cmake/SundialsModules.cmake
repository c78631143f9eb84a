# Debian's SUNDIALS names a folder of Fortran modules that does not exist, so CMake refuses its Fortran targets.
# This points them at the real one.
function(decstep_mend_sundials_modules modules)
  foreach(name IN ITEMS arkode cvode cvodes ida idas kinsol nvecserial nvecopenmp nvecpthreads nvecparallel
                        nvecmanyvector nvecmpimanyvector nvecmpiplusx sunmatrixdense sunmatrixband sunmatrixsparse
                        sunlinsoldense sunlinsolband sunlinsolklu sunlinsolpcg sunlinsolspbcgs sunlinsolspfgmr
                        sunlinsolspgmr sunlinsolsptfqmr sunnonlinsolnewton sunnonlinsolfixedpoint)
    foreach(target IN ITEMS SUNDIALS::f${name}_mod_shared SUNDIALS::f${name}_mod_static)
      if(TARGET ${target})
        get_property(directories TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
        foreach(directory IN LISTS directories)
          if(directory MATCHES "/fortran$" AND NOT EXISTS "${directory}")
            list(REMOVE_ITEM directories "${directory}")
            set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${directories} "${modules}")
          endif()
        endforeach()
      endif()
    endforeach()
  endforeach()
endfunction()
