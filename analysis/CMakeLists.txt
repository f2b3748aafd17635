# What pip builds, through scikit-build-core: the whole project, into a wheel.
cmake_minimum_required(VERSION 3.18)
project(dcsmc_wheel LANGUAGES C)

# The wheel's data folder is unpacked into the root of the environment, which so becomes a prefix
# like any other: bin/dcsmc, lib/libdcsmc.so, include/dcsmc, share/dcsmc/jobs.
set(CMAKE_INSTALL_LIBDIR lib)
install(CODE "set(CMAKE_INSTALL_PREFIX \"${SKBUILD_DATA_DIR}\")")
if(EXISTS ${PROJECT_SOURCE_DIR}/PKG-INFO) # an sdist, which holds a copy of the project
  add_subdirectory(project)
else()
  add_subdirectory(.. project)
endif()
install(FILES tour.ipynb DESTINATION share/dcsmc)

# The package has a program of its own, which it finds however pip lays out the environment.
install(TARGETS dcsmc dcsmc_bridge DESTINATION ${SKBUILD_PLATLIB_DIR}/dcsmc/native)
