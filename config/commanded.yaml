# yaml-language-server: $schema=scenario.schema.json
# Flies whatever arrives on cmd_vel, as far as that is safe: see docs/commanded.md.
version: 1
path: {type: commanded, speed: 1}   # m/s at most
obstacles:
  - {type: box, center: [1.55, 0, 1], size: [0.1, 4, 2]}                # a wall, 1.5 m ahead
  - {type: cylinder, center: [-0.8, 0.8, 1], radius: 0.1, height: 2}    # a pillar
safety:
  distance: 0.15                    # m
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}
