version: 1
name: first
vehicle:
  base: cf21
  mass: 0.0319
  inertia: [0.0000168, 0.0000168, 0.0000298]
  arm: 0.046
  motor_thrust_min: 0.0128
  motor_thrust_max: 0.12
  torque_per_thrust: 0.00735
  motor_lag: 0.145
  drag: 0.0147
command: rates
law: hardened
state_rate: 100
start: [0, 0, 0.12]
duration: 0.3
path:
  type: waypoints
  points:
    - [0, 0, 0.12]
    - [0.1, 0, 0.12]
  closed: false
  speed: 0.3
yaw:
  type: initial
obstacles:
  - type: sphere
    center: [0, 0.3, 0.2]
    radius: 0.05
    velocity: [0.02, 0, 0]
    sensed: false
  - type: box
    center: [-1, 0, 0.5]
    size: [0.1, 1, 1]
    velocity: [0, 0, 0]
    sensed: false
  - type: cylinder
    center: [0, -1, 0.5]
    radius: 0.1
    height: 1
    velocity: [0, 0, 0]
    sensed: false
  - type: cloud
    file: "files/rail.xyz"
    position: [0, 0, 0]
    rotation: [0, 0, 0]
    scale: 1
    velocity: [0, 0, 0]
    sensed: false
sources: []
safety:
  distance: 0.1
  fence:
    min: [-2, -2, 0]
    max: [2, 2, 2]
gains:
  convergence: 2
  position: 6
  velocity: 5
  attitude: 8
  rate: 16
  yaw: 2
  barrier: 6
simulation:
  model: realistic
  delay: 0.02
  loss: 0
  thrust_scale: 0.9
  wind: [0, 0, 0]
