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
add_subdirectory(solver)
dcs_folder(stats dcs_base)
dcs_folder(experiment dcs_sensing dcs_stats)
