# What colcon builds on top of the kernel: the Python package, the MoveIt plugins and their tests.
find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(moveit_core REQUIRED)
find_package(moveit_msgs REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(pluginlib REQUIRED)
find_package(rclcpp REQUIRED)
find_package(srdfdom REQUIRED)
find_package(std_msgs REQUIRED)
find_package(tinyxml2_vendor REQUIRED)
find_package(TinyXML2 REQUIRED)
find_package(visualization_msgs REQUIRED)

ament_python_install_package(${PROJECT_NAME} PACKAGE_DIR "${PROJECT_SOURCE_DIR}/${PROJECT_NAME}")
install(TARGETS _kernel DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
install(DIRECTORY roadmaps/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/bench/graphs"
  FILES_MATCHING PATTERN "*.npz")

add_library(pchekov_plugins SHARED
  src/plugin/encoding.cpp
  src/plugin/parameters.cpp
  src/plugin/pipeline.cpp
  src/plugin/plugins.cpp
  src/plugin/robot_description.cpp
  src/plugin/scene_encoder.cpp
  src/plugin/wire.cpp
  src/plugin/worker.cpp
  src/plugin/worker_process.cpp)
# MoveIt's headers take most of the compile time, and a unity build reads them once.
set_target_properties(pchekov_plugins PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# A plain `colcon build` optimizes nothing, and each request passes through this code.
if(NOT CMAKE_BUILD_TYPE)
  target_compile_options(pchekov_plugins PRIVATE -O2)
endif()
# The worker runs by default in the Python that the kernel was built for.
target_compile_definitions(pchekov_plugins PRIVATE PCHEKOV_PYTHON="${Python3_EXECUTABLE}")
# Trajectories outlive the class loader, and their deleters are code of this library.
target_link_options(pchekov_plugins PRIVATE "LINKER:-z,nodelete" "LINKER:--no-undefined")
target_link_libraries(pchekov_plugins PRIVATE
  moveit_core::moveit_planning_interface
  moveit_core::moveit_planning_scene
  moveit_core::moveit_utils
  nlohmann_json::nlohmann_json
  pluginlib::pluginlib
  rclcpp::rclcpp
  srdfdom::srdfdom
  tinyxml2::tinyxml2
  ${moveit_msgs_TARGETS}
  ${std_msgs_TARGETS}
  ${visualization_msgs_TARGETS})
install(TARGETS pchekov_plugins LIBRARY DESTINATION lib)
pluginlib_export_plugin_description_file(moveit_core src/plugin/pchekov_plugins.xml)

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
install(PROGRAMS examples/pick_and_place.py examples/plan_with_moveit_py.py
  DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS moveit_pchekov/ros/executor/__main__.py DESTINATION lib/${PROJECT_NAME}
  RENAME executor)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # One run for all of test/ros, so that its files share the roadmaps' cache.
  ament_add_pytest_test(ros test/ros TIMEOUT 900 WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
endif()

ament_package()
