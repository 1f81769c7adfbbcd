# Builds the report's files and the launcher's settings into the binary, so that it runs from anywhere.
file(GLOB assets CONFIGURE_DEPENDS output/report/assets/page.* scaling/*.env)
list(APPEND assets ${D3_SCRIPT} ${CMAKE_CURRENT_BINARY_DIR}/outlines.bin)

file(GLOB_RECURSE modules CONFIGURE_DEPENDS output/report/assets/*.js)
foreach(page report scaling)
  list(APPEND assets ${CMAKE_CURRENT_BINARY_DIR}/${page}.js)
  add_custom_command(OUTPUT ${page}.js
    COMMAND ${ESBUILD} ${page}.js --bundle --log-level=warning --outdir=${CMAKE_CURRENT_BINARY_DIR}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/output/report/assets DEPENDS ${modules} VERBATIM)
endforeach()

add_executable(pack-outlines ${PROJECT_SOURCE_DIR}/tools/outlines/pack.cpp)
target_include_directories(pack-outlines PRIVATE ${VANTAGE_INCLUDE})
target_link_libraries(pack-outlines PRIVATE ${SHP_LIBRARY})
set(layers land admin_0_boundary_lines_land admin_1_states_provinces_lines)
list(TRANSFORM layers REPLACE ".+" "${NATURAL_EARTH}/ne_10m_\\0.shp")
add_custom_command(OUTPUT outlines.bin COMMAND pack-outlines outlines.bin ${layers} DEPENDS pack-outlines ${layers} VERBATIM)

add_custom_command(OUTPUT assets.cpp
  COMMAND ${CMAKE_COMMAND} "-DFILES=${assets}" -DOUTPUT=assets.cpp -P ${PROJECT_SOURCE_DIR}/tools/cmake/embed.cmake
  DEPENDS ${assets} ${PROJECT_SOURCE_DIR}/tools/cmake/embed.cmake VERBATIM)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(vantage_sim STATIC ${sources} assets.cpp)
target_link_libraries(vantage_sim
  PUBLIC vantage_core fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE yaml-cpp pugixml::pugixml Boost::headers ZLIB::ZLIB Threads::Threads ${TEXT_LIBRARIES})
file(RELATIVE_PATH decoders ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/vantage)
target_compile_definitions(vantage_sim PRIVATE VANTAGE_DECODER_FOLDER="${decoders}")
target_compile_definitions(vantage_sim PUBLIC VANTAGE_VERSION="${PROJECT_VERSION}")
vantage_group_by_folder(vantage_sim ${sources})
set_source_files_properties(assets.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
