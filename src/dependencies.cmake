# Finds the libraries. On a cluster, loaded modules are found through CMAKE_PREFIX_PATH.

# OpenBLAS supplies CBLAS and LAPACK. Debian ships the C interface to LAPACK apart from it.
find_library(OPENBLAS_LIBRARY openblas REQUIRED)
get_filename_component(openblas_folder ${OPENBLAS_LIBRARY} DIRECTORY)
find_path(OPENBLAS_INCLUDE_DIR openblas_config.h HINTS ${openblas_folder}/../include
          PATH_SUFFIXES openblas REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h HINTS ${OPENBLAS_INCLUDE_DIR} REQUIRED)
add_library(dcs_blas INTERFACE)
target_include_directories(dcs_blas SYSTEM INTERFACE ${OPENBLAS_INCLUDE_DIR} ${LAPACKE_INCLUDE_DIR})
target_link_libraries(dcs_blas INTERFACE ${OPENBLAS_LIBRARY})
include(CheckLibraryExists)
check_library_exists(${OPENBLAS_LIBRARY} LAPACKE_dsyevd "" OPENBLAS_HAS_LAPACKE)
if(NOT OPENBLAS_HAS_LAPACKE)
  find_library(LAPACKE_LIBRARY lapacke REQUIRED)
  target_link_libraries(dcs_blas INTERFACE ${LAPACKE_LIBRARY})
endif()

# The code passes arrays of int to LAPACK. Either the headers or the library can be of the other kind.
file(WRITE ${PROJECT_BINARY_DIR}/integer_width.c [[
#include <openblas_config.h>
#include <lapacke.h>
#include <string.h>
char *openblas_get_config(void);
int main(void)
{
    const int wide = sizeof(blasint) > sizeof(int) || sizeof(lapack_int) > sizeof(int);
    return wide || strstr(openblas_get_config(), "USE64BITINT") ? 64 : 0;
}
]])
if(NOT CMAKE_CROSSCOMPILING)
  try_run(BLAS_INTEGER_WIDTH blas_probe_compiles ${PROJECT_BINARY_DIR}
          ${PROJECT_BINARY_DIR}/integer_width.c LINK_LIBRARIES ${OPENBLAS_LIBRARY}
          CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${OPENBLAS_INCLUDE_DIR};${LAPACKE_INCLUDE_DIR}")
  if(blas_probe_compiles AND BLAS_INTEGER_WIDTH EQUAL 64)
    message(FATAL_ERROR "${OPENBLAS_LIBRARY}, or its headers in ${OPENBLAS_INCLUDE_DIR}, has 64-bit "
                        "integers (ILP64), and dcsmc needs the usual 32-bit ones (LP64). Load that "
                        "build of OpenBLAS, and configure again in an empty folder.")
  endif()
endif()

# GSL::gsl would bring GSL's own slow CBLAS, which could shadow OpenBLAS.
find_package(GSL REQUIRED)
add_library(dcs_gsl INTERFACE)
target_include_directories(dcs_gsl SYSTEM INTERFACE ${GSL_INCLUDE_DIRS})
target_link_libraries(dcs_gsl INTERFACE dcs_blas ${GSL_LIBRARY} m)

find_path(RANDOM123_INCLUDE_DIR Random123/philox.h)
if(NOT RANDOM123_INCLUDE_DIR)
  include(FetchContent)
  FetchContent_Declare(random123 GIT_REPOSITORY https://github.com/DEShawResearch/random123.git
                       GIT_TAG v1.14.0 GIT_SHALLOW ON SOURCE_SUBDIR headers-only)
  FetchContent_MakeAvailable(random123)
  set(RANDOM123_INCLUDE_DIR ${random123_SOURCE_DIR}/include)
endif()

if(DCSMC_PROGRAM)
  find_package(Threads REQUIRED)
  find_package(MPI REQUIRED COMPONENTS C)
  find_package(HDF5 1.10 REQUIRED COMPONENTS C HL)
endif()
