# Any compiler builds the targets, so that they stay in step with the code and are linted.
# run.sh sets DCSMC_FUZZ, which links them to Clang's libFuzzer.
foreach(name experiment site values)
  if(DCSMC_FUZZ)
    add_executable(fuzz_${name} ${name}.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}.c)
  endif()
  target_link_libraries(fuzz_${name} dcs_input)
endforeach()
