# yaml-language-server: $schema=scenario.schema.json
# A circle that rises and sinks, and two obstacles that cross it, in wind and on a lossy link.
version: 1
vehicle: cf21_plus
duration: 30               # s
path:
  type: parametric
  x: 0.8*cos(s)
  y: 0.8*sin(s)
  z: 1 + 0.2*sin(0.4*t)
  s: [0, 2*pi]
  speed: 0.5               # m/s
obstacles:                 # they move from the start of the follow phase
  - {type: sphere, center: [-1.55, 0, 1.15], radius: 0.1, velocity: [0.15, 0, 0]}
  - {type: cylinder, center: [0, 2.05, 1], radius: 0.05, height: 2, velocity: [0, -0.1, 0]}
safety:
  distance: 0.15           # m
simulation:
  wind: [0.5, 0, 0]        # m/s
  loss: 0.1
