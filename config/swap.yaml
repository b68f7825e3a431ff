# yaml-language-server: $schema=scenario.schema.json
# Eight vehicles swap places across a circle. Each treats the others as moving obstacles.
version: 1
vehicles:
  - {name: cf1, path: {type: waypoints, points: [[1.5, 0, 1], [-1.5, 0, 1]]}}
  - {name: cf2, path: {type: waypoints, points: [[1.06, 1.06, 1], [-1.06, -1.06, 1]]}}
  - {name: cf3, path: {type: waypoints, points: [[0, 1.5, 1], [0, -1.5, 1]]}}
  - {name: cf4, path: {type: waypoints, points: [[-1.06, 1.06, 1], [1.06, -1.06, 1]]}}
  - {name: cf5, path: {type: waypoints, points: [[-1.5, 0, 1], [1.5, 0, 1]]}}
  - {name: cf6, path: {type: waypoints, points: [[-1.06, -1.06, 1], [1.06, 1.06, 1]]}}
  - {name: cf7, path: {type: waypoints, points: [[0, -1.5, 1], [0, 1.5, 1]]}}
  - {name: cf8, path: {type: waypoints, points: [[1.06, -1.06, 1], [-1.06, 1.06, 1]]}}
safety:
  distance: 0.15           # m
  fence: {min: [-2.5, -2.5, 0], max: [2.5, 2.5, 2.5]}
