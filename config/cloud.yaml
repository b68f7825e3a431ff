# yaml-language-server: $schema=scenario.schema.json
# A point cloud from a file: the path runs through a post of an arch.
version: 1
path:
  type: waypoints
  points: [[-1.2, 0, 0.6], [1.2, 0, 0.6]]    # m
  speed: 0.3               # m/s
obstacles:
  - type: cloud
    file: arch.xyz
    scale: 0.01            # the file is in cm
    rotation: [0, 0, pi/2] # rad: roll, pitch, yaw
    position: [0, 0.4, 0]  # m
safety:
  distance: 0.15           # m
