# yaml-language-server: $schema=scenario.schema.json
# The paper's lemniscate, from the floor to the floor.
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
