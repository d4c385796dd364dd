# A small jet, with a tail and a little dihedral.
version: 1
throttle: 0.5
air: {up: [0, 0, -1], altitude: 1000, velocity: [0, 120, 0]}
first_mode_hz: 9
parts:
  - {name: cockpit, at: [0, 0, 0], mass: 1300, size: [0.62, 3], wheel: 10000, front: 0.7}
  - {name: body, parent: cockpit, at: [0, -3, 0], mass: 2500, size: [0.62, 3.75]}
  - {name: engine, parent: body, at: [0, -5.8, 0], mass: 1500, size: [0.62, 1.8], engines: [{thrust: 20000}],
     fins: [{way: [0, 0, 1], area: 4, control_deg: 20, axes: p, at: [0, -1, 0]},
            {way: [1, 0, 0], area: 3.5, control_deg: 15, axes: "y", at: [0, -1, -1.2]}]}
  - {name: right, parent: body, at: [2.3, -3.2, 0], mass: 250, size: [1, 0.5],
     fins: [{way: [0.07, -0.035, 1], area: 9}, {way: [0, 0, 1], area: 1.2, control_deg: 20, axes: r, at: [1.5, -0.6, 0]}]}
  - {name: left, parent: body, at: [-2.3, -3.2, 0], mass: 250, size: [1, 0.5],
     fins: [{way: [-0.07, -0.035, 1], area: 9}, {way: [0, 0, 1], area: 1.2, control_deg: 20, axes: r, at: [-1.5, -0.6, 0]}]}
