add_subdirectory(decoders)

set(sources command/commands.cpp command/key_flags.cpp)
add_library(vantage_command STATIC ${sources})
vantage_group_by_folder(vantage_command ${sources})
target_link_libraries(vantage_command PUBLIC vantage_sim PRIVATE CLI11::CLI11)
add_executable(vantage command/main.cpp)
target_link_libraries(vantage PRIVATE vantage_command)
add_dependencies(vantage vantage-decoders)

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

# Listed so that the lint checks cover it; the tests build it against the installed package.
add_executable(place_sensors EXCLUDE_FROM_ALL example/place_sensors.cpp)
target_link_libraries(place_sensors PRIVATE vantage::core)
