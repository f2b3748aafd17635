# One static library a folder. A folder uses only those declared before it.
function(dcs_folder name)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.c)
  add_library(dcs_${name} STATIC ${sources})
  target_include_directories(dcs_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src
                                                ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(dcs_${name} PUBLIC ${ARGN})
endfunction()

dcs_folder(base dcs_gsl)
target_include_directories(dcs_base SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
dcs_folder(theory dcs_base)
dcs_folder(network dcs_theory)
dcs_folder(sensing dcs_network)
dcs_folder(transform dcs_base)
add_subdirectory(solver)
dcs_folder(stats dcs_base)
dcs_folder(text dcs_base)
dcs_folder(scheme dcs_sensing dcs_text)
dcs_folder(decoder dcs_scheme dcs_solver)
dcs_folder(input dcs_decoder)
dcs_folder(simulate dcs_input dcs_stats)
dcs_folder(result dcs_simulate)

if(DCSMC_PROGRAM)
  dcs_folder(store dcs_result)
  target_include_directories(dcs_store SYSTEM PRIVATE ${HDF5_INCLUDE_DIRS})
  target_link_libraries(dcs_store PRIVATE ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES})
  if(HDF5_IS_PARALLEL) # its headers include mpi.h, though only rank 0 uses it
    target_link_libraries(dcs_store PRIVATE MPI::MPI_C)
  endif()
  dcs_folder(engine dcs_store)
  target_link_libraries(dcs_engine PRIVATE MPI::MPI_C Threads::Threads)

  file(GLOB sources CONFIGURE_DEPENDS cli/*.c)
  add_executable(dcsmc ${sources})
  target_link_libraries(dcsmc PRIVATE dcs_engine)

  # The commit goes into every result, so a new one configures again.
  set(commit unknown)
  if(EXISTS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
                                           ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
    execute_process(COMMAND git rev-parse --short=12 HEAD WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                    OUTPUT_VARIABLE head OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(head)
      set(commit ${head})
    endif()
  endif()
  set_source_files_properties(engine/provenance.c cli/main.c PROPERTIES COMPILE_DEFINITIONS
                              "DCS_VERSION=\"${PROJECT_VERSION}\";DCS_COMMIT=\"${commit}\"")
endif()
