# Strong wheels in a light nose, on 180 t of tanks.
version: 1
first_mode_hz: 8.5
parts:
  - {name: pod, at: [0, 0, 0], mass: 890, size: [0.6, 1.1], wheel: 5000}
  - {name: w1, parent: pod, at: [0, -0.6, 0], mass: 100, size: [0.62, 0.4], wheel: 15000}
  - {name: w2, parent: w1, at: [0, -1.0, 0], mass: 100, size: [0.62, 0.4], wheel: 15000}
  - {name: w3, parent: w2, at: [0, -1.4, 0], mass: 100, size: [0.62, 0.4], wheel: 15000}
  - {name: core, parent: w3, at: [0, -5.3, 0], mass: 38000, size: [1.25, 7.5]}
  - {name: side, parent: core, at: [2.5, -5.3, 0], mass: 36000, size: [1.25, 7.5], around: 4, joint: 100}
