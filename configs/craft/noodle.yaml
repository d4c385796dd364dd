# A long stack that bends.
version: 1
inertia: {pitch: 900000, roll: 40000, yaw: 900000}
actuators:
  - {kind: wheel, torque: {pitch: 180000, roll: 60000, yaw: 180000}, lag: 0.022}
flex: {hz: 1.6, damping: 0.04, gain: -1.0}
