# Long turns about all three axes, on weak thrusters alone. The keys are those of scenarios.yaml.
tug:
  craft: tug
  duration: 90
  target: {yaw: 100, pitch: 35, roll: -120}
  actuators: [{kind: rcs, torque: {pitch: 450, roll: 150, yaw: 450}, threshold: 0.05}]
station:
  craft: station
  duration: 150
  target: {yaw: -70, pitch: 50, roll: 90}
  actuators: [{kind: rcs, torque: {pitch: 12000, roll: 9000, yaw: 10000}, threshold: 0.05}]
quick-roll:  # roll has far more torque for its inertia than the other axes
  craft: tug
  duration: 100
  target: {yaw: 100, pitch: 35, roll: -120}
  noise: 0.0001
  actuators: [{kind: rcs, torque: {pitch: 60, roll: 200, yaw: 60}, threshold: 0.05}]
lopsided:
  craft: tug
  duration: 120
  target: {yaw: 120, pitch: -40, roll: 60}
  actuators: [{kind: rcs, torque: {pitch: 400, roll: 300, yaw: 400}, threshold: 0.05, back: 0.5}]
heavy-skiff:  # built from parts, so that its thrusters' axes are coupled
  duration: 100
  target: {yaw: 100, pitch: 35, roll: -120}
  first_mode_hz: 6
  parts:
    - {name: core, at: [0, 0, 0], mass: 3000, size: [1.25, 2]}
    - {name: tank, parent: core, at: [0.15, -4.7, 0.1], mass: 36000, size: [1.25, 7.5]}
    - {name: ring, parent: core, at: [1.25, 0, 0], mass: 40, size: [0.2, 0.3], around: 4,
       rcs: [{way: [0, 1, 0], thrust: 250}, {way: [0, -1, 0], thrust: 250}, {way: [0, 0, 1], thrust: 250}, {way: [0, 0, -1], thrust: 250}]}
