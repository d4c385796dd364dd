# A light probe with far more torque than it needs.
version: 1
inertia: {pitch: 120, roll: 60, yaw: 120}
actuators:
  - {kind: wheel, torque: {pitch: 5000, roll: 5000, yaw: 5000}, lag: 0.022}
