# The package vantage: its Python files, the module, the command and the decoders, all in one folder.
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir OUTPUT_VARIABLE pybind11_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(vantage-python MODULE NO_EXTRAS ${sources})
vantage_group_by_folder(vantage-python ${sources})
add_dependencies(vantage-python vantage)
# It has an OpenBLAS of its own, and shows none of its symbols, so that it neither takes NumPy's nor replaces it.
find_library(OPENBLAS_ARCHIVE libopenblas.a PATH_SUFFIXES openblas-serial REQUIRED)
find_library(GFORTRAN_LIBRARY NAMES libgfortran.so.5 gfortran REQUIRED)
set_target_properties(vantage-python PROPERTIES OUTPUT_NAME _native VANTAGE_OWN_BLAS "${OPENBLAS_ARCHIVE};${GFORTRAN_LIBRARY}")
target_link_libraries(vantage-python PRIVATE vantage_sim)
target_link_options(vantage-python PRIVATE LINKER:--exclude-libs,ALL)

get_target_property(decoders vantage-decoders MANUALLY_ADDED_DEPENDENCIES)
if(NOT decoders)
  set(decoders "")
endif()
install(TARGETS vantage-python vantage ${decoders} DESTINATION vantage COMPONENT python EXCLUDE_FROM_ALL)
install(DIRECTORY vantage DESTINATION . COMPONENT python EXCLUDE_FROM_ALL PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/scenarios/data/midwest-ozone/ozone-1987.csv.gz DESTINATION vantage COMPONENT python EXCLUDE_FROM_ALL)
foreach(package node-d3 libptscotch-dev libopenblas-serial-dev)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION vantage/notices RENAME copyright-${package} OPTIONAL
    COMPONENT python EXCLUDE_FROM_ALL)
endforeach()
