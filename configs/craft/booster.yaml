# A booster steered by a slow engine gimbal.
version: 1
inertia: {pitch: 400000, roll: 20000, yaw: 400000}
actuators:
  - {kind: wheel, torque: {pitch: 15000, roll: 15000, yaw: 15000}, lag: 0.022}
  - {kind: gimbal, torque: {pitch: 300000, roll: 0, yaw: 300000}, lag: 0.1}
