# A tall launcher with two boosters; it bends and is unstable in the air.
version: 1
throttle: 1
first_mode_hz: 1.4
parts:
  - {name: probe, at: [0, 0, 0], mass: 3500, size: [1.25, 5], wheel: 8000, front: 1.5}
  - {name: upper, parent: probe, at: [0, -4.5, 0], mass: 11000, size: [1.25, 4]}
  - {name: ring, parent: upper, at: [0, -7.5, 0], mass: 2200, size: [1.25, 2]}
  - {name: t1, parent: ring, at: [0, -12.2, 0], mass: 36000, size: [1.25, 7.5], fuel: 32000, joint: 2}
  - {name: t2, parent: t1, at: [0, -19.7, 0], mass: 36000, size: [1.25, 7.5], fuel: 32000, joint: 3}
  - {name: main, parent: t2, at: [0, -25, 0], mass: 6000, size: [1.25, 3], joint: 3, engines: [{thrust: 1380000, gimbal_deg: 2, at: [0, -0.5, 0]}]}
  - {name: booster, parent: t2, at: [2, -19, 0], mass: 24000, size: [0.62, 15], around: 2, joint: 2, front: 0.4, fuel: 19000,
     engines: [{thrust: 600000, gimbal_deg: 1, at: [0, -7, 0], lag: 0.1}]}
