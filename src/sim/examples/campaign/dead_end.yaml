# A cylinder moves towards the start, and the room under it is a dead end. Flown with the seed 1009433.
version: 1
vehicle: cf21_plus
command: rates
law: hardened
safety: {distance: 0.239}
positioning: {error: 0.019}
path:
  type: setpoints
  points: [[-0.116, -0.739, 0.772], [0.88, -1.095, 1.738], [0.968, -1.403, 0.733]]
  hold: 7
  speed: 1.48
start: [0.462, -0.153, 0]
obstacles:
  - {type: sphere, radius: 0.125, center: [0.926, -1.528, 1.063], velocity: [0, 0, 0]}
  - {type: box, size: [0.202, 0.498, 0.48], center: [0.896, -1.18, 1.411], velocity: [0, 0, 0]}
  - {type: cylinder, radius: 0.206, height: 1.712, center: [-0.006, 0.478, 0.9], velocity: [0.011, -0.739, 0.018]}
  - {type: cylinder, radius: 0.051, height: 1.691, center: [0.719, 1.348, 1.736], velocity: [-0.028, -0.238, -0.023]}
  - {type: box, size: [0.514, 0.587, 0.348], center: [-0.345, -0.443, 0.768], velocity: [0, 0, 0]}

simulation:
  delay: 0.0148
  loss: 0.0938
  thrust_scale: 1.1308
  mass_scale: 1.0447
  wind: [0.296, -0.0022, -0.6553]
  gusts: 0.0187
  vehicle:
    motor_lag: 0.0797
    center_of_mass: [0.0011, 0.0016, 0.0]
  drawn_errors:
    position: 0.019
    velocity_bias: [0.0123, 0.0847, -0.0357]
    velocity_wander: 0.0238
    tilt_bias: [0.0032, 0.0154]
