# An orbiter on the side of its tank, with canted engines.
version: 1
throttle: 1
first_mode_hz: 3
parts:
  - {name: cockpit, at: [0, 0, 0], mass: 4000, size: [1.6, 4], wheel: 40000}
  - {name: bay, parent: cockpit, at: [0, -7, 0], mass: 14000, size: [1.8, 10]}
  - {name: tail, parent: bay, at: [0, -13.5, 0], mass: 13000, size: [1.8, 3], engines: [
      {thrust: 330000, gimbal_deg: 10.5, lag: 0.12, way: [0, 1, 0.36], at: [1, -1.5, 0]},
      {thrust: 330000, gimbal_deg: 10.5, lag: 0.12, way: [0, 1, 0.36], at: [-1, -1.5, 0]}]}
  - {name: tank, parent: bay, at: [0, -5, 3.9], mass: 60000, size: [1.9, 18], fuel: 50000}
