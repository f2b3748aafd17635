# `cmake --install`, find_package(dcsmc), pkg-config, and `cpack` for a .deb.

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/dcsmc)
set_target_properties(dcsmc_library PROPERTIES EXPORT_NAME dcsmc)
install(TARGETS dcsmc_library EXPORT dcsmc LIBRARY)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/dcsmc TYPE INCLUDE)
install(EXPORT dcsmc NAMESPACE dcsmc:: FILE dcsmcConfig.cmake DESTINATION ${config_folder})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(dcsmcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/dcsmcConfigVersion.cmake DESTINATION ${config_folder})

# Its paths start from its own folder, so that `cmake --install --prefix` keeps them right.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(dcsmc.pc.in dcsmc.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/dcsmc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT DCSMC_PROGRAM)
  return()
endif()

install(TARGETS dcsmc RUNTIME)
install(FILES ${PROJECT_SOURCE_DIR}/docs/dcsmc.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC PATTERN dcsmc.1 EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/dcsmc
        USE_SOURCE_PERMISSIONS REGEX "/(quickstart|setup)\\.sh$" EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The dcsmc developers")
set(CPACK_PACKAGE_DESCRIPTION "Simulates clustering and average consensus in a sensor network, and
reconstructs the field by basis pursuit denoising. The solver is a C library too.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
