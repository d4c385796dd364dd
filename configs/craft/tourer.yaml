# A light aircraft with a small fin, much dihedral and quick, limited surfaces.
version: 1
throttle: 0.8
air: {up: [0, 0, -1], altitude: 500, velocity: [0, 55, 0]}
first_mode_hz: 12
parts:
  - {name: cabin, at: [0, 0, 0], mass: 1100, size: [0.5, 2.5], front: 0.5, engines: [{thrust: 4000}]}
  - {name: boom, parent: cabin, at: [0, -3, 0], mass: 200, size: [0.2, 4],
     fins: [{way: [0, 0, 1], area: 2.5, control_deg: 10, speed_deg_s: 80, axes: p, at: [0, -2, 0]},
            {way: [1, 0, 0], area: 1.2, control_deg: 10, speed_deg_s: 80, axes: "y", at: [0, -2, -0.8]}]}
  - {name: right, parent: cabin, at: [2.6, -0.5, -0.6], mass: 120, size: [0.7, 0.3],
     fins: [{way: [0.12, -0.05, 1], area: 7}, {way: [0, 0, 1], area: 1.5, control_deg: 8, speed_deg_s: 80, axes: r, at: [1.5, -0.5, 0]}]}
  - {name: left, parent: cabin, at: [-2.6, -0.5, -0.6], mass: 120, size: [0.7, 0.3],
     fins: [{way: [-0.12, -0.05, 1], area: 7}, {way: [0, 0, 1], area: 1.5, control_deg: 8, speed_deg_s: 80, axes: r, at: [-1.5, -0.5, 0]}]}
