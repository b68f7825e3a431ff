# What `sidestep compare` flies unless it is given a scenario.
version: 1
path:
  type: setpoints
  points: [[0, 0, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0.5], [0.5, 0.5, 1], [0, 0, 1], [0, 0, 0.5]]
  hold: 5
  speed: 2    # binds only Sidestep, and no step reaches it
safety:
  fence: {min: [-1.5, -1.5, 0], max: [2, 2, 2]}
