# yaml-language-server: $schema=scenario.schema.json
# A circle of 1 m radius at 1 m/s.
version: 1
duration: 30               # s
path:
  type: parametric
  x: cos(s)
  y: sin(s)
  z: 1
  s: [0, 2*pi]
  speed: 1                 # m/s
