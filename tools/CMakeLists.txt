add_subdirectory(decoders)

add_library(vantage_command STATIC command/commands.cpp)
target_link_libraries(vantage_command PUBLIC vantage_sim PRIVATE CLI11::CLI11)
add_executable(vantage command/main.cpp)
target_link_libraries(vantage PRIVATE vantage_command)
add_dependencies(vantage vantage-decoders)

# The target `generate` rewrites the committed files that follow from the table of settings.
file(GLOB sources CONFIGURE_DEPENDS generate/*.cpp)
add_executable(vantage-generate EXCLUDE_FROM_ALL ${sources})
vantage_group_by_folder(vantage-generate ${sources})
target_link_libraries(vantage-generate PRIVATE vantage_command)
add_custom_target(generate COMMAND vantage-generate ${PROJECT_SOURCE_DIR} VERBATIM)

if(VANTAGE_PYTHON)
  add_subdirectory(python)
endif()

add_executable(vantage-probe EXCLUDE_FROM_ALL benchmarks/probe.cpp)
target_link_libraries(vantage-probe PRIVATE vantage_sim)

# The peer of `tools/bench contention`. The headers of ns-3 3.37 are not C++20.
find_path(NS3_HEADERS ns3/lr-wpan-module.h)
if(NS3_HEADERS)
  add_executable(ns3-peer EXCLUDE_FROM_ALL benchmarks/ns3_peer.cpp)
  set_target_properties(ns3-peer PROPERTIES CXX_STANDARD 17)
  target_link_libraries(ns3-peer PRIVATE ns3-lr-wpan ns3-spectrum ns3-propagation ns3-mobility ns3-network ns3-core)
endif()

# Listed so that the lint checks cover them; the tests build them against the installed package.
foreach(example place_sensors study_history)
  add_executable(${example} EXCLUDE_FROM_ALL example/${example}.cpp)
  target_link_libraries(${example} PRIVATE vantage::core)
endforeach()
