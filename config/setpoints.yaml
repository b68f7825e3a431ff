# yaml-language-server: $schema=scenario.schema.json
# The paper's position regulation: a step of 1 m each way along each axis.
version: 1
path:
  type: setpoints
  points:                  # m
    - [0, 0, 0.5]
    - [1, 0, 0.5]
    - [1, 1, 0.5]
    - [1, 1, 1.5]
    - [0, 1, 1.5]
    - [0, 0, 1.5]
    - [0, 0, 0.5]
  hold: 6                  # s for each
  speed: 0.5               # m/s
