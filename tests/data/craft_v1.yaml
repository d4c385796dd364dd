# Frozen: every key of craft format 1. Each release must read all of it. Never edit this file.
version: 1
name: Kerbal X
inertia: {pitch: 45000, roll: 18000, yaw: 60000}
actuators:
  - {kind: wheel, torque: {pitch: 1000, roll: 2000, yaw: 3000}, lag: 0.022}
  - {kind: rcs, torque: {pitch: 400, roll: 500, yaw: 600}, threshold: 0.05}
  - {kind: gimbal, torque: {pitch: 7000, roll: 0, yaw: 8000}, lag: 0.1}
  - {kind: surface, torque: {pitch: 9000, roll: 9100, yaw: 9200}, rate: 1.67}
flex: {hz: 1.6, damping: 0.04, gain: -1.0}
air: {stiffness: 30000, damping: {pitch: 4500, roll: 2500, yaw: 4000}}
effectiveness: {pitch: 0.6, roll: 1.1, yaw: 2.0}
disturbance: {pitch: 90, roll: -10, yaw: 20}
noise: 0.0005
rate_bias: 0.0003
gyroscopic: false
tick: 0.04
delay: 3
