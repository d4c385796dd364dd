# A small rocket steered by a gimbal and four moving fins.
version: 1
throttle: 1
first_mode_hz: 7
parts:
  - {name: pod, at: [0, 0, 0], mass: 990, size: [0.6, 1.1], wheel: 5000, front: 0.4}
  - {name: t1, parent: pod, at: [0, -2.4, 0], mass: 4500, size: [0.62, 3.75], fuel: 4000}
  - {name: t2, parent: t1, at: [0, -6.2, 0], mass: 4500, size: [0.62, 3.75], fuel: 4000}
  - {name: engine, parent: t2, at: [0, -8.8, 0], mass: 1500, size: [0.6, 1.5], engines: [{thrust: 190000, gimbal_deg: 3}]}
  - {name: fin, parent: t2, at: [1.1, -7.5, 0], mass: 100, size: [0.4, 0.4], around: 4, fins: [{way: [0, 0, 1], area: 1.75, control_deg: 15, speed_deg_s: 25}]}
