# yaml-language-server: $schema=scenario.schema.json
# A pillar appears on the path in mid-flight, and only a simulated depth camera tells of it.
version: 1
yaw: along_path            # the camera looks along the nose
path:
  type: waypoints
  points: [[-1.5, 0, 1], [2, 0, 1]]    # m
  speed: 0.3               # m/s
obstacles:
  - {type: cylinder, center: [0.5, 0, 1], radius: 0.1, height: 2, sensed: true, appears: 3}
safety:
  distance: 0.15           # m
simulation:
  sensor: {range: 3, rate: 15}         # m, Hz
