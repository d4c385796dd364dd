# An L-shaped station: its principal axes are not its control axes.
version: 1
first_mode_hz: 3
parts:
  - {name: cabin, at: [0, 0, 0], mass: 2700, size: [1.25, 2.5], wheel: 15000}
  - {name: lab, parent: cabin, at: [0, -3.2, 0], mass: 3500, size: [1.25, 3.8]}
  - {name: hub, parent: lab, at: [0, -6, 0], mass: 1700, size: [0.9, 1.8], wheel: 30000}
  - {name: depot, parent: hub, at: [5, -6.5, 0], mass: 18000, size: [1.25, 3.8]}
  - {name: ferry, parent: cabin, at: [-2, 2, 2.5], mass: 6000, size: [0.9, 4], wheel: 5000, joint: 0.3}
