# Declares the few types that we use of the package named by PACKAGE, for a ROS 2 that lacks it.
# DDS matches a type by its name and fields, so these talk to nodes built with the real package.
cmake_minimum_required(VERSION 3.16)
project(${PACKAGE})

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

# scripts/setup builds a copy of this folder. The manifest exists only there, so that colcon and
# rosdep never take ours for the real package.
configure_file(package.xml.in "${CMAKE_CURRENT_SOURCE_DIR}/package.xml")

set(folder "${CMAKE_CURRENT_SOURCE_DIR}/${PACKAGE}")
file(GLOB interfaces RELATIVE "${folder}" "${folder}/msg/*" "${folder}/srv/*")
list(TRANSFORM interfaces PREPEND "${folder}:")
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)
ament_package()
