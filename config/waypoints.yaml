# yaml-language-server: $schema=scenario.schema.json
# A Brushless flies a spline through waypoints, nose first, round a pole and over a crate.
version: 1
vehicle: cf21_brushless
yaw: along_path
path:
  type: waypoints
  points: [[-1.5, -1, 0.6], [0, -1, 0.8], [1.2, 0, 1], [0, 1, 0.6], [-1.5, 1, 0.6]]    # m
  closed: false
  speed: 0.5               # m/s
obstacles:
  - {type: cylinder, center: [-0.7, -1, 1], radius: 0.03, height: 2}
  - {type: box, center: [-0.7, 1, 0.3], size: [0.3, 0.8, 0.6]}
safety:
  distance: 0.15           # m
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}
