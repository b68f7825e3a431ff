# Builds the nodes and the command line with cargo, and installs them with the launch files.

find_program(CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "cargo is missing. Install Rust with rustup, then build again.")
endif()

set(profile release)
set(profile_folder release)
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(profile dev)
  set(profile_folder debug)
endif()
set(target_folder "${CMAKE_CURRENT_BINARY_DIR}/cargo")
set(binaries "${target_folder}/${profile_folder}")

set(programs sidestep controller gazebo_bridge obstacle_aggregator path_publisher radio_bridge visualizer)
set(features --no-default-features)
find_package(crazyflie_interfaces QUIET)
if(crazyflie_interfaces_FOUND)
  list(APPEND programs crazyswarm_bridge)
  list(APPEND features --features sidestep-nodes/crazyswarm)
else()
  message(NOTICE "crazyflie_interfaces is not installed, so crazyswarm_bridge is left out.")
endif()
find_package(motion_capture_tracking_interfaces QUIET)
if(motion_capture_tracking_interfaces_FOUND)
  list(APPEND features --features sidestep-nodes/named-poses)
else()
  message(NOTICE "motion_capture_tracking_interfaces is not installed, so motion_capture:=poses is left out.")
endif()

# r2r binds the messages that it finds under AMENT_PREFIX_PATH, and ours are not installed yet. So
# it gets a prefix that points into this build. The prefix is named after the messages and the
# features, because r2r notices a new path but not a new message.
set(definitions "")
set(index "")
foreach(file IN LISTS messages)
  file(READ "${file}" definition)
  string(APPEND definitions "${file}${definition}")
  string(APPEND index "${file}\n")
endforeach()
string(MD5 digest "${definitions}${features}")
set(prefix "${CMAKE_CURRENT_BINARY_DIR}/interfaces-${digest}")
file(WRITE "${prefix}/share/ament_index/resource_index/rosidl_interfaces/${PROJECT_NAME}" "${index}")
file(CREATE_LINK "${CMAKE_CURRENT_BINARY_DIR}" "${prefix}/lib" SYMBOLIC)
set(headers "${CMAKE_CURRENT_BINARY_DIR}/rosidl_generator_c")
string(APPEND headers ":${CMAKE_CURRENT_BINARY_DIR}/rosidl_typesupport_introspection_c")

file(STRINGS src/nodes/interfaces.txt bound)
list(JOIN bound "$<SEMICOLON>" bound)

add_custom_target(nodes ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=CMAKE_PREFIX_PATH
    "AMENT_PREFIX_PATH=${prefix}:$ENV{AMENT_PREFIX_PATH}"
    "LD_LIBRARY_PATH=${CMAKE_CURRENT_BINARY_DIR}:$ENV{LD_LIBRARY_PATH}"
    "CMAKE_INCLUDE_DIRS=${headers}"
    "IDL_PACKAGE_FILTER=${bound}"
    "${CARGO}" build --locked --workspace --bins ${features}
    --profile ${profile} --target-dir "${target_folder}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  COMMENT "Building the nodes with cargo, which takes some minutes the first time"
  VERBATIM)
add_dependencies(nodes
  ${PROJECT_NAME}__rosidl_generator_c
  ${PROJECT_NAME}__rosidl_typesupport_c
  ${PROJECT_NAME}__rosidl_typesupport_introspection_c)

file(GLOB examples CONFIGURE_DEPENDS examples/*.py)
list(TRANSFORM programs PREPEND "${binaries}/")
install(PROGRAMS ${programs} ${examples} DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS "${binaries}/sidestep" DESTINATION bin)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN sidestep_launch EXCLUDE PATTERN __pycache__ EXCLUDE)
ament_python_install_package(sidestep_launch PACKAGE_DIR "${PROJECT_SOURCE_DIR}/launch/sidestep_launch")
