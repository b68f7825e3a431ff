# yaml-language-server: $schema=scenario.schema.json
# The paper's knot, from the floor to the floor.
version: 1
start: [0.2, -0.2, 0]      # m
duration: 40               # s
path:
  type: parametric
  x: (0.25 + 0.1*cos(3*s))*cos(2*s)
  y: (0.25 + 0.1*cos(3*s))*sin(2*s)
  z: 0.8 + 0.15*sin(3*s)
  s: [0, 2*pi]
  speed: 0.3               # m/s
