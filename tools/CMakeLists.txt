add_subdirectory(decoders)

set(sources command/main.cpp command/commands.cpp command/key_flags.cpp)
add_executable(vantage ${sources})
vantage_group_by_folder(vantage ${sources})
target_link_libraries(vantage PRIVATE vantage_sim CLI11::CLI11)
add_dependencies(vantage vantage-decoders)

add_executable(vantage-probe EXCLUDE_FROM_ALL benchmarks/probe.cpp)
target_link_libraries(vantage-probe PRIVATE vantage_sim)

# Listed so that the lint checks cover it; the tests build it against the installed package.
add_executable(place_sensors EXCLUDE_FROM_ALL example/place_sensors.cpp)
target_link_libraries(place_sensors PRIVATE vantage::core)
