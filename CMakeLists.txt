cmake_minimum_required(VERSION 3.18)
project(dcsmc VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "Monte Carlo engine for distributed compressed sensing with packet erasures")

option(DCSMC_PROGRAM "Build the dcsmc program; without it, MPI and HDF5 are not needed" ON)
option(DCSMC_TESTS "Build the unit tests and benchmarks, which need cmocka" OFF)
option(DCSMC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(DCSMC_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # so that libraries from modules are found again
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_definitions(_XOPEN_SOURCE=700 _DEFAULT_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    -fno-math-errno $<$<BOOL:${DCSMC_WERROR}>:-Werror>)
if(DCSMC_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
include(src/dependencies.cmake)
add_subdirectory(src)
add_subdirectory(src/bridge)
add_subdirectory(src/package)

if(DCSMC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
