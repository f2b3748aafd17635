# kernels/kernel.c, compiled as the table dcs_kernel_NAME for vectors of `width` doubles.
function(dcs_kernel name width)
  add_library(dcs_kernel_${name} OBJECT ${PROJECT_SOURCE_DIR}/src/solver/kernels/kernel.c)
  target_compile_definitions(dcs_kernel_${name} PRIVATE DCS_KERNEL=${name} DCS_VECTOR=${width})
  target_compile_options(dcs_kernel_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_link_libraries(dcs_kernel_${name} PRIVATE dcs_transform)
endfunction()

dcs_kernel(portable 2)
set(kernels $<TARGET_OBJECTS:dcs_kernel_portable>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  dcs_kernel(avx2 4 -mavx2 -mfma)
  dcs_kernel(avx512 8 -mavx512f -mavx512dq -mfma -mprefer-vector-width=512)
  list(APPEND kernels $<TARGET_OBJECTS:dcs_kernel_avx2> $<TARGET_OBJECTS:dcs_kernel_avx512>)
  set_source_files_properties(kernels/pick.c PROPERTIES COMPILE_DEFINITIONS DCS_X86_KERNELS)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(dcs_solver_objects OBJECT ${sources} kernels/pick.c)
target_link_libraries(dcs_solver_objects PRIVATE dcs_transform)
set(objects $<TARGET_OBJECTS:dcs_solver_objects> ${kernels})

add_library(dcs_solver STATIC ${objects})
target_link_libraries(dcs_solver PUBLIC dcs_transform)

# libdcsmc: the solver alone. Only what include/dcsmc declares is visible.
add_library(dcsmc_library SHARED ${objects})
target_link_libraries(dcsmc_library PRIVATE dcs_transform)
target_include_directories(dcsmc_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                   $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(dcsmc_library PROPERTIES OUTPUT_NAME dcsmc VERSION ${PROJECT_VERSION}
                                               SOVERSION 1)
