# What solver.py runs beside libdcsmc.

add_library(plain_admm MODULE plain_admm.c)
target_link_libraries(plain_admm dcs_base)
set_target_properties(plain_admm PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# The probe of the FMA units is built like the kernel that it is compared with.
foreach(kernel portable avx2 avx512)
  if(TARGET dcs_kernel_${kernel})
    add_executable(peak_${kernel} peak.c)
    target_link_libraries(peak_${kernel} dcs_solver)
    foreach(property COMPILE_DEFINITIONS COMPILE_OPTIONS)
      get_target_property(value dcs_kernel_${kernel} ${property})
      set_property(TARGET peak_${kernel} PROPERTY ${property} ${value})
    endforeach()
    set_target_properties(peak_${kernel} PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                                    ${CMAKE_CURRENT_BINARY_DIR})
  endif()
endforeach()
