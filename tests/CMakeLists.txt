find_package(Catch2 2 REQUIRED)
find_path(VALIJSON_INCLUDE valijson/validator.hpp REQUIRED)

add_executable(vantage-tests support/main.cpp support/exhaustive.cpp support/support.cpp)
# Each unit compiles Catch2 and Eigen again, so there are two units rather than one for each folder.
set_target_properties(vantage-tests PROPERTIES UNITY_BUILD ${VANTAGE_UNITY} UNITY_BUILD_MODE GROUP)
foreach(part core sim)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${part}/*.cpp)
  target_sources(vantage-tests PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${part})
endforeach()
target_link_libraries(vantage-tests PRIVATE vantage_sim Catch2::Catch2)
target_include_directories(vantage-tests SYSTEM PRIVATE ${VALIJSON_INCLUDE})
target_compile_definitions(vantage-tests PRIVATE VANTAGE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" VALIJSON_USE_EXCEPTIONS=1)
target_compile_options(vantage-tests PRIVATE -O1)
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)

# The fuzzers' entry point, here run over the inputs that once broke a parser.
add_executable(vantage-fuzz fuzz/parsers.cpp)
target_link_libraries(vantage-fuzz PRIVATE vantage_sim)
if(VANTAGE_SANITIZE MATCHES fuzzer)
  target_compile_definitions(vantage-fuzz PRIVATE VANTAGE_LIBFUZZER)
  target_link_options(vantage-fuzz PRIVATE -fsanitize=fuzzer)
endif()
add_dependencies(vantage-tests vantage-decoders)
add_dependencies(vantage-fuzz vantage-decoders)
file(GLOB corpus CONFIGURE_DEPENDS fuzz/corpus/*)
add_test(NAME corpus COMMAND vantage-fuzz ${corpus})

add_dependencies(vantage-tests vantage-generate)
add_test(NAME generated-files COMMAND vantage-generate ${PROJECT_SOURCE_DIR} --check)

# Each launcher gets a temporary folder of its own. Open MPI 4 removes a shared one as it ends, and one that is
# just starting then fails.
function(vantage_test name ranks program)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${program}> ${ARGN})
  set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks} TIMEOUT 1800
    ENVIRONMENT OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi/${name})
endfunction()
foreach(ranks 1 2 3)
  vantage_test(ranks-${ranks} ${ranks} vantage-tests)
endforeach()
vantage_test(large-messages 2 vantage-tests [large])
vantage_test(real-data 2 vantage-tests [data] --use-colour no)
# A missing file is named in the output. The test counts as skipped only if nothing at all was checked.
# Open MPI gives the ranks a terminal, and colour codes would split the words that tell.
set_tests_properties(real-data PROPERTIES SKIP_REGULAR_EXPRESSION "assertions: - none -")

add_test(NAME includes COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/scripts/includes.py ${PROJECT_SOURCE_DIR})
add_test(NAME type-names COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/scripts/type_names.py ${PROJECT_SOURCE_DIR})

set(scripts command faults files browser install)
if(VANTAGE_PYTHON)
  # The package as pip would lay it out, for its own tests and for the examples in the docs.
  add_test(NAME package COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --component python --prefix ${PROJECT_BINARY_DIR}/site)
  set_tests_properties(package PROPERTIES FIXTURES_SETUP package)
  list(APPEND scripts python docs)
endif()
foreach(name ${scripts})
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/scripts/${name}.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(${name} PROPERTIES PROCESSORS 2 TIMEOUT 900 LABELS script FIXTURES_REQUIRED package)
endforeach()
