# A small crewed vessel, with the inertia and wheel torque that KSP reports for one.
version: 1
inertia: {pitch: 13383, roll: 2221, yaw: 13338}
actuators:
  - {kind: wheel, torque: {pitch: 5000, roll: 5000, yaw: 5000}, lag: 0.022}
