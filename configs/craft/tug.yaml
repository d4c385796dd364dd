# A tug with thrusters only, which ignore small inputs.
version: 1
inertia: {pitch: 30000, roll: 6000, yaw: 30000}
actuators:
  - {kind: rcs, torque: {pitch: 9000, roll: 3000, yaw: 9000}, threshold: 0.05}
