# yaml-language-server: $schema=scenario.schema.json
# Two vehicles swap places head-on. Through ROS 2, each flies in the namespace of its name.
version: 1
vehicles:
  - name: cf1
    start: [-1, 0, 0]      # m
    path: {type: waypoints, points: [[-1, 0, 0.8], [1, 0, 0.8]], speed: 0.3}
  - name: cf2
    start: [1, 0, 0]
    path: {type: waypoints, points: [[1, 0, 0.8], [-1, 0, 0.8]], speed: 0.3}
safety:
  distance: 0.2            # m
  fence: {min: [-2, -2, 0], max: [2, 2, 2]}
