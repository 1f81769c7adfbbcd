# Finds every dependency before it gives up, and then names all the Debian packages that are missing.
set(missing "")
macro(vantage_need package)
  foreach(result ${ARGN})
    if(NOT ${result})
      list(APPEND missing ${package})
    endif()
  endforeach()
endmacro()
macro(vantage_package package name)
  find_package(${name} ${ARGN} QUIET)
  vantage_need("${package}" ${name}_FOUND)
endmacro()
# KIND is library, path, file or program.
macro(vantage_find package kind result)
  cmake_language(CALL find_${kind} ${result} ${ARGN})
  vantage_need("${package}" ${result})
endmacro()

set(MPI_CXX_SKIP_MPICXX ON)
vantage_package("libopenmpi-dev openmpi-bin" MPI COMPONENTS CXX)
vantage_package("libboost-mpi-dev libboost-graph-dev libboost-serialization-dev" Boost 1.74 COMPONENTS mpi serialization)
vantage_package(libeigen3-dev Eigen3 3.4 NO_MODULE)
vantage_package(libfmt-dev fmt)
vantage_package(libyaml-cpp-dev yaml-cpp)
vantage_package(nlohmann-json3-dev nlohmann_json)
vantage_package(libpugixml-dev pugixml)
vantage_package(libcli11-dev CLI11)
vantage_package(zlib1g-dev ZLIB)
find_package(Threads REQUIRED)

vantage_find(libhwy-dev library HIGHWAY_LIBRARY hwy)
vantage_find(libopenblas-serial-dev library OPENBLAS_LIBRARY openblas PATH_SUFFIXES openblas-serial)
foreach(name cctz uchardet utf8proc)
  vantage_find(lib${name}-dev library ${name}_LIBRARY ${name})
  list(APPEND TEXT_LIBRARIES ${${name}_LIBRARY})
endforeach()
vantage_find(liblapacke-dev path LAPACK_INCLUDE lapack.h)
vantage_find(libnanoflann-dev path NANOFLANN_INCLUDE nanoflann.hpp)
vantage_find(librandom123-dev path RANDOM123_INCLUDE Random123/philox.h)

# For the report: its charts, the bundler of its scripts, and Natural Earth's outlines with their reader.
vantage_find(node-d3 file D3_SCRIPT d3.min.js PATHS /usr/share/nodejs/d3/dist)
vantage_find(esbuild program ESBUILD esbuild)
vantage_find(libmagics++-data path NATURAL_EARTH ne_10m_land.shp PATHS /usr/share/magics/10m)
vantage_find(libshp-dev library SHP_LIBRARY shp)

# Debian keeps the 64-bit build of Scotch in a folder of its own, under the same file names as the
# 32-bit one. Static archives cannot be mixed up at run time.
vantage_find(libptscotch-dev path SCOTCH_INCLUDE ptscotch.h PATH_SUFFIXES scotch-int64)
set(SCOTCH_LIBRARIES "")
foreach(name ptscotch scotch ptscotcherr)
  vantage_find(libptscotch-dev library SCOTCH_${name} NAMES lib${name}.a ${name} PATH_SUFFIXES scotch-int64)
  list(APPEND SCOTCH_LIBRARIES ${SCOTCH_${name}})
endforeach()

if(VANTAGE_PYTHON)
  vantage_package(python3-dev Python COMPONENTS Interpreter Development.Module)
endif()

if(missing)
  list(REMOVE_DUPLICATES missing)
  list(JOIN missing " " missing)
  # The decoders' libraries are optional, but whoever lacks the rest will want them too.
  message(FATAL_ERROR "vantage needs system packages that are missing. On Debian 12, run:\n"
    "  sudo apt-get install ${missing} libarchive-dev libgdal-dev libnetcdf-dev\n")
endif()
