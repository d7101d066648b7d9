# Built by pip (scikit-build-core), this is the kernel alone; built by colcon, also the plugin.
cmake_minimum_required(VERSION 3.22)
project(moveit_pchekov LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
option(PCHEKOV_WERROR "Treat compiler warnings as errors" OFF)
add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${PCHEKOV_WERROR}>:-Werror>)

include(cmake/kernel.cmake)

if(SKBUILD)
  install(TARGETS _kernel DESTINATION moveit_pchekov)
  install(DIRECTORY roadmaps/ DESTINATION moveit_pchekov/bench/graphs FILES_MATCHING PATTERN "*.npz")
else()
  include(cmake/ros.cmake)
endif()
