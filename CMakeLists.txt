cmake_minimum_required(VERSION 3.22)
if(SKBUILD)
  # pip names Python's own compiler, whether or not it is installed.
  separate_arguments(compiler UNIX_COMMAND "$ENV{CXX}")
  find_program(any_compiler NAMES ${compiler} c++ g++ clang++)
  if(NOT any_compiler)
    message(FATAL_ERROR "vantage needs a C++ compiler, and will then name the libraries that it needs. On Debian 12, run:\n"
      "  sudo apt-get install g++\n")
  endif()
endif()
project(vantage VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "Sensor placement and sensor-network simulation on graphs")

option(VANTAGE_TESTS "Build the tests" OFF)
option(VANTAGE_PYTHON "Build the module of the Python package" OFF)
option(VANTAGE_UNITY "Compile each folder as one unit" ON)
option(VANTAGE_WERROR "Treat warnings as errors" OFF)
set(VANTAGE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)  # for the Python module
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(GNUInstallDirs)
include(tools/cmake/dependencies.cmake)

add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage> -fno-semantic-interposition)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${VANTAGE_WERROR}>:-Werror>)
if(VANTAGE_SANITIZE)
  add_compile_options(-fsanitize=${VANTAGE_SANITIZE} )
  add_compile_options(
    $<$<CXX_COMPILER_ID:Clang>:-fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/tools/cmake/sanitizer-ignore.txt>)
  add_link_options(-fsanitize=${VANTAGE_SANITIZE})
endif()

# Headers are included as vantage/core/... both here and once installed.
set(VANTAGE_INCLUDE ${PROJECT_BINARY_DIR}/include)
file(MAKE_DIRECTORY ${VANTAGE_INCLUDE}/vantage)
foreach(part core sim tools tests)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${part} ${VANTAGE_INCLUDE}/vantage/${part} SYMBOLIC)
endforeach()

# Most of a file's compile time goes into the same library headers, so each folder's files are
# compiled together. Names in unnamed namespaces must therefore differ within a folder.
function(vantage_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${VANTAGE_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

add_subdirectory(core)
add_subdirectory(sim)
add_subdirectory(tools)

if(VANTAGE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(tools/cmake/install.cmake)
