# yaml-language-server: $schema=scenario.schema.json
# The only way through a wall is a gap 0.15 m wider than twice the safety distance.
version: 1
path:
  type: waypoints
  points: [[-1, 0, 1], [1, 0, 1]]    # m
  speed: 0.3               # m/s
obstacles:
  - &wall {type: box, center: [0, 1.175, 1], size: [0.1, 2, 2]}
  - {<<: *wall, center: [0, -1.175, 1]}
safety:
  distance: 0.10           # m
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}
