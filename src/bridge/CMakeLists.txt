# The Python package's private way into the C code. It has no MPI.
if(NOT DCSMC_PROGRAM)
  return()
endif()

find_package(Threads REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(dcsmc_bridge MODULE ${sources} ../engine/memory.c) # that one file uses no MPI
target_link_libraries(dcsmc_bridge PRIVATE dcs_store Threads::Threads)
# It exports its own entry points alone, and a missing symbol fails the build, not the import.
target_link_options(dcsmc_bridge PRIVATE LINKER:--exclude-libs,ALL
                    $<$<NOT:$<BOOL:${DCSMC_SANITIZE}>>:LINKER:--no-undefined>)
