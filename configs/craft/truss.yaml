# A 20 m spine with tanks on two arms.
version: 1
first_mode_hz: 2.5
parts:
  - {name: pod, at: [0, 0, 0], mass: 890, size: [0.6, 1.1], wheel: 5000}
  - {name: w1, parent: pod, at: [0, -0.6, 0], mass: 100, size: [0.62, 0.4], wheel: 15000}
  - {name: t1, parent: w1, at: [0, -2.7, 0], mass: 4500, size: [0.62, 3.75]}
  - {name: g1, parent: t1, at: [0, -7.1, 0], mass: 1300, size: [0.3, 5]}
  - {name: hub, parent: g1, at: [0, -10.5, 0], mass: 1600, size: [0.9, 1.8]}
  - {name: arm, parent: hub, at: [5.4, -10.6, 0], mass: 5100, size: [0.62, 3.75], around: 2, rcs: [{way: [0, 0, 1], thrust: 2000}, {way: [0, 0, -1], thrust: 2000}]}
  - {name: g2, parent: hub, at: [0, -13.2, 0], mass: 1100, size: [0.3, 4]}
  - {name: w2, parent: g2, at: [0, -15.7, 0], mass: 100, size: [0.62, 0.4], wheel: 15000}
  - {name: t2, parent: w2, at: [0, -18.2, 0], mass: 5750, size: [0.62, 5]}
  - {name: fore, parent: t1, at: [0.6, -1.1, 0], mass: 30, size: [0.2, 0.3], around: 4, rcs: [{way: [-1, 0, 0], thrust: 2000}]}
  - {name: aft, parent: t2, at: [0.6, -19.2, 0], mass: 30, size: [0.2, 0.3], around: 4, rcs: [{way: [-1, 0, 0], thrust: 2000}]}
