# yaml-language-server: $schema=scenario.schema.json
#
# A Sidestep scenario. Only `path` is required. Units are SI, z is up and the floor is at z = 0.
# A number may be an expression, such as pi/2. Files are relative to this one.
version: 1

vehicle: cf21              # cf21_plus, cf21_thrust_upgrade, cf21_brushless, or {base: cf21, mass: 0.034}
positioning: mocap         # mocap_position, lighthouse, flow, or {type: lighthouse, error: 0.03} in m
command: rates             # rates: stock firmware. torque, onboard: with Sidestep's controller flashed
start: [0, -0.8, 0]        # m, in simulation: on the floor where z is 0, else hovering there
duration: 30               # s of path following, then it lands
yaw: initial               # along_path, {type: fixed, angle: pi/2}, or {type: towards, point: [0, 0, 1]}

path:
  type: parametric         # expressions in s and the time t; a closed path is flown in laps
  x: 0.8*sin(s)            # m
  y: -0.8*cos(s)
  z: 1
  s: [0, 2*pi]
  speed: 0.3               # m/s

# Other kinds of path, each in place of the one above:
# path: {type: waypoints, points: [[0, -0.8, 1], [1, 0.5, 1], [-1, 0.5, 1.3]], closed: true, speed: 0.3}
# path: {type: setpoints, points: [[0, -0.8, 1], [0, 0.8, 1]], hold: 8}
# path: {type: trajectory, file: slalom.csv, position: [-1.5, 0, 1]}

obstacles:                 # each may have velocity: [vx, vy, vz], in m/s
  - {type: sphere, center: [0.8, 0, 1], radius: 0.1}
  - {type: cylinder, center: [-0.8, 0, 1], radius: 0.05, height: 2}
  # - {type: box, center: [0, 0.8, 0.5], size: [0.2, 0.4, 1]}
  # - {type: cloud, file: room.pcd, position: [0, 0, 0], rotation: [0, 0, 0], scale: 1}

safety:
  distance: 0.15           # m, from the vehicle's centre to any obstacle's surface
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}    # m; the centre stays inside

simulation:
  model: realistic         # or ideal: the paper's model, with no delay and no limits
  delay: 0.02              # s, from a state's sampling to its command's arrival
  loss: 0                  # share of packets lost, each way
  thrust_scale: 0.9        # true thrust over nominal
  wind: [0, 0, 0]          # m/s
  gusts: 0                 # m/s, one sigma
  # vehicle: {mass: 0.034, motor_lag: 0.05}    # the truth, where it is not what the pilot is told
