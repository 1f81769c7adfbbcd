# Builds the report's files and the launcher's settings into the binary, so that it runs from anywhere.
set(assets ${D3_SCRIPT})
file(GLOB own_assets CONFIGURE_DEPENDS output/report/assets/* scaling/*.env)
list(APPEND assets ${own_assets})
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
set_source_files_properties(assets.cpp PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings
  SKIP_UNITY_BUILD_INCLUSION ON)
