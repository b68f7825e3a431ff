# yaml-language-server: $schema=scenario.schema.json
# Hovers, and waits for paths and clouds from other nodes: see examples/send_path_and_cloud.py.
version: 1
duration: 60               # s
path: {type: setpoints, points: [[0, 0, 0.6]], hold: 1}
sources:
  - {type: cloud, topic: cloud}
safety:
  distance: 0.15           # m
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}
