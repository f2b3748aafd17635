find_library(CMOCKA_LIBRARY cmocka REQUIRED)
find_package(Threads REQUIRED)

# unit/FOLDER/test_NAME.c tests src/FOLDER, and becomes the program test_FOLDER_NAME.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*/test_*.c)
foreach(source ${sources})
  string(REGEX MATCH "(.*)/test_(.*)\\.c" matched ${source})
  set(test test_${CMAKE_MATCH_1}_${CMAKE_MATCH_2})
  if(TARGET dcs_${CMAKE_MATCH_1})
    add_executable(${test} unit/${source})
    target_include_directories(${test} PRIVATE unit)
    target_link_libraries(${test} dcs_${CMAKE_MATCH_1} ${CMOCKA_LIBRARY} Threads::Threads)
    set_target_properties(${test} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    target_compile_options(${test} PRIVATE -Wno-psabi) # one test has vectors wider than the CPU's
    add_test(NAME ${test} COMMAND ${test})
    # cmocka exits with 0 after a skip. Its count of skips is the last line only if nothing failed.
    set_tests_properties(${test} PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED TEST.S.\n$")
  endif()
endforeach()
add_subdirectory(fuzz)

add_subdirectory(bench)
