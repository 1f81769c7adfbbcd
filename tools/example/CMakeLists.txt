cmake_minimum_required(VERSION 3.22)
project(place_sensors LANGUAGES C CXX)

find_package(vantage REQUIRED)
add_executable(place_sensors place_sensors.cpp)
target_link_libraries(place_sensors PRIVATE vantage::core)
add_executable(study_history study_history.cpp)
target_link_libraries(study_history PRIVATE vantage::core)
