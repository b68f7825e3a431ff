# yaml-language-server: $schema=scenario.schema.json
# A polynomial trajectory in Crazyswarm2's format, flown in torque mode with the nose towards a point.
version: 1
command: torque
yaw: {type: towards, point: [0, 2, 1]}
path:
  type: trajectory
  file: slalom.csv
  position: [-1.5, 0, 1]   # m, added to every point
  speed: 0.5               # m/s
