file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(vantage_core STATIC ${sources})
add_library(vantage::core ALIAS vantage_core)
set_target_properties(vantage_core PROPERTIES EXPORT_NAME core)

target_compile_features(vantage_core PUBLIC cxx_std_20)
target_compile_definitions(vantage_core PUBLIC EIGEN_USE_BLAS)
target_include_directories(vantage_core PUBLIC
  $<BUILD_INTERFACE:${VANTAGE_INCLUDE}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(vantage_core SYSTEM PRIVATE
  ${SCOTCH_INCLUDE} ${LAPACK_INCLUDE} ${NANOFLANN_INCLUDE} ${RANDOM123_INCLUDE})
# A target that links this may name another BLAS for itself.
set(own_blas $<TARGET_PROPERTY:VANTAGE_OWN_BLAS>)
target_link_libraries(vantage_core
  PUBLIC Eigen3::Eigen $<INSTALL_INTERFACE:${OPENBLAS_LIBRARY}>
    $<BUILD_INTERFACE:$<IF:$<BOOL:${own_blas}>,${own_blas},${OPENBLAS_LIBRARY}>>
  PRIVATE Boost::mpi Boost::serialization ${SCOTCH_LIBRARIES} MPI::MPI_CXX fmt::fmt ${HIGHWAY_LIBRARY}
    ZLIB::ZLIB Threads::Threads $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
vantage_group_by_folder(vantage_core ${sources})

# The kernels need vectors of a size known at compile time, so the scalable sets are left out.
set_source_files_properties(linalg/kernels.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-ffp-contract=fast"
  COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)"
  SKIP_UNITY_BUILD_INCLUSION ON)
