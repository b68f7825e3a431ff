# yaml-language-server: $schema=scenario.schema.json
# The paper's obstacle course: the lemniscate runs through the middle of a ball.
# A simulated flight has a gusty wind.
version: 1
start: [0, -0.2, 0]        # m
duration: 40               # s
path:
  type: parametric
  x: 0.35*sin(s)
  y: 0.25*sin(2*s)
  z: 0.8 + 0.1*cos(s)
  s: [0, 2*pi]
  speed: 0.3               # m/s
obstacles:
  - {type: sphere, center: [0.35, 0, 0.8], radius: 0.05}
safety:
  distance: 0.10           # m
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}
simulation:
  wind: [1, 0, 0]          # m/s
  gusts: 0.2               # m/s, one sigma
