include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/vantage)
# The serial OpenBLAS is in a folder of its own, and is not always the system's default.
set_target_properties(vantage PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS vantage)
install(TARGETS vantage_core EXPORT vantage-targets)
install(EXPORT vantage-targets NAMESPACE vantage:: DESTINATION ${package_folder})
write_basic_package_version_file(vantage-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tools/cmake/vantage-config.cmake ${PROJECT_BINARY_DIR}/vantage-config-version.cmake DESTINATION ${package_folder})
# The headers that are left out include those of private dependencies.
install(DIRECTORY core DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/vantage FILES_MATCHING PATTERN *.hpp
  REGEX "/(group|json|model_files|model_json|require_input)[.]hpp$" EXCLUDE)
install(DIRECTORY scenarios tools/example DESTINATION ${CMAKE_INSTALL_DATADIR}/vantage)
install(FILES docs/vantage.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md CHANGELOG.md LICENSE NOTICE.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN *.1 EXCLUDE)
foreach(package node-d3 libptscotch-dev)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright-${package} OPTIONAL)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The vantage maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libopenblas0-serial, tzdata")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "libboost-mpi-dev, libboost-serialization-dev, libeigen3-dev, libfmt-dev, libhwy-dev, libopenblas-serial-dev, libptscotch-dev, \
zlib1g-dev")
include(CPack)
