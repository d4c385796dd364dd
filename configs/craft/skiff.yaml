# Thrusters only, and not balanced about the centre of mass.
version: 1
first_mode_hz: 15
parts:
  - {name: core, at: [0, 0, 0], mass: 600, size: [0.6, 0.8]}
  - {name: tank, parent: core, at: [0.15, -1.2, 0.1], mass: 2200, size: [0.62, 1.9]}
  - {name: ring, parent: core, at: [0.62, 0.3, 0], mass: 40, size: [0.2, 0.3], around: 3,
     rcs: &quad [{way: [0, 1, 0], thrust: 1000}, {way: [0, -1, 0], thrust: 1000}, {way: [0, 0, 1], thrust: 1000}, {way: [0, 0, -1], thrust: 1000}]}
