# yaml-language-server: $schema=scenario.schema.json
# Hovers beside a pillar, and waits for goals: see docs/action.md.
version: 1
duration: 120              # s
path: {type: setpoints, points: [[0, 0, 0.6]], hold: 1, speed: 0.6}
obstacles:
  - {type: cylinder, center: [0.7, 0, 1], radius: 0.1, height: 2}
safety:
  distance: 0.15           # m
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}
