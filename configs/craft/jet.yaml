# A plane with control surfaces in an airstream.
version: 1
inertia: {pitch: 45000, roll: 18000, yaw: 60000}
actuators:
  - {kind: wheel, torque: {pitch: 10000, roll: 10000, yaw: 10000}, lag: 0.022}
  - {kind: surface, torque: {pitch: 160000, roll: 110000, yaw: 70000}, rate: 1.67}
air: {stiffness: 300000, damping: {pitch: 45000, roll: 25000, yaw: 40000}}
