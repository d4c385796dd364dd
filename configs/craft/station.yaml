# A heavy station with very little torque for its size.
version: 1
inertia: {pitch: 2500000, roll: 900000, yaw: 3100000}
actuators:
  - {kind: wheel, torque: {pitch: 30000, roll: 30000, yaw: 30000}, lag: 0.022}
