cmake_minimum_required(VERSION 3.16)
project(sidestep)

option(SIDESTEP_MESSAGES_ONLY "Generate the messages and leave cargo to the caller" OFF)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" msg/*.msg action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages}
  DEPENDENCIES action_msgs builtin_interfaces geometry_msgs std_msgs)

if(NOT SIDESTEP_MESSAGES_ONLY)
  find_package(ament_cmake_python REQUIRED)
  include(cmake/nodes.cmake)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
