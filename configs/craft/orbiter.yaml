# A pod, a tank and an engine: almost rigid.
version: 1
first_mode_hz: 14
parts:
  - {name: pod, at: [0, 0, 0], mass: 890, size: [0.6, 1.1], wheel: 5000}
  - {name: tank, parent: pod, at: [0, -2.3, 0], mass: 5100, size: [0.62, 3.75], fuel: 4000}
  - {name: engine, parent: tank, at: [0, -4.9, 0], mass: 1500, size: [0.6, 1.5], engines: [{thrust: 215000, gimbal_deg: 3}]}
  - {name: fore, parent: tank, at: [0.62, -0.7, 0], mass: 40, size: [0.2, 0.3], around: 3,
     rcs: &quad [{way: [0, 1, 0], thrust: 1000}, {way: [0, -1, 0], thrust: 1000}, {way: [0, 0, 1], thrust: 1000}, {way: [0, 0, -1], thrust: 1000}]}
  - {name: aft, parent: tank, at: [0.62, -3.9, 0], mass: 40, size: [0.2, 0.3], around: 3, rcs: *quad}
