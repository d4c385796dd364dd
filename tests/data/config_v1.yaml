# Frozen: every key of config format 1. Each release must read all of it. Never edit this file.
version: 1
extends: gentle
gains:
  all:
    angle: {kp: 2.5, ki: 0.1, kd: 0.01}
    rate: {kp: 9.5, ki: 0.2, kd: 0.02}
  pitch:
    angle: {kp: 2.1, ki: 0.11, kd: 0.011}
    rate: {kp: 8.1, ki: 0.21, kd: 0.021}
  yaw:
    angle: {kp: 2.2, ki: 0.12, kd: 0.012}
    rate: {kp: 8.2, ki: 0.22, kd: 0.022}
  roll:
    angle: {kp: 2.3, ki: 0.13, kd: 0.013}
    rate: {kp: 8.3, ki: 0.23, kd: 0.023}
limits:
  max_rate_deg_s: 33
  max_acceleration_deg_s2: 44
  max_spin_up_s: 5.5
  braking: 0.66
  deadband_deg: 0.07
  min_pulse: 0.08
error_angles: tait-bryan
target: {mode: null, frame: lvlh, yaw: 10, pitch: -20, roll: 30}
connection:
  address: gaming-pc
  rpc_port: 51000
  stream_port: 51001
  reconnect: true
  silence_timeout_s: 45
overrides:
  - vessel: Kerbal X
    stage: 2
    gains:
      all: {angle: {kp: 1.5}}
      pitch: {rate: {kp: 6.1}}
      yaw: {rate: {ki: 0.62}}
      roll: {rate: {kd: 0.063}}
    limits: {max_rate_deg_s: 11, max_spin_up_s: null}
