# yaml-language-server: $schema=autopilot.schema.json
# Settings for ksp-autopilot. Every key is optional; one that is left out takes its default.
# Fly with `autopilot fly --config FILE`. Saving the file in flight applies it.

# The version of the file format.
version: 1

# Two PID loops per axis. They are scaled by the vessel's torque and inertia, so the same gains
# suit most craft.
gains:
  # `angle` turns the angle still to go into a wanted rate; a higher kp closes the last degrees
  # sooner. `rate` turns the error in rate into a wanted acceleration; keep its kp at two or more
  # times the angle's. kp (1/s) acts on the error, ki (1/s^2) on its sum over time, and kd on how
  # fast it changes.
  all:
    angle: {kp: 5.0, ki: 0.0, kd: 0.0}
    rate: {kp: 12.0, ki: 0.0, kd: 0.0}
  # Replaces `all` for pitch, key by key: {rate: {kp: 8}}.
  pitch: {}
  # The same for yaw.
  yaw: {}
  # The same for roll.
  roll: {}

# How hard the vessel may be flown.
limits:
  # The fastest turn.
  max_rate_deg_s: 90.0
  # The hardest start or stop of a turn.
  max_acceleration_deg_s2: 360.0
  # Coast once at the rate that full torque reaches in this time, which saves fuel. null is no
  # limit.
  max_spin_up_s: null
  # The share of the torque that a turn plans to brake with, up to 1. Lower it if turns overshoot.
  braking: 0.9
  # Errors under this are left alone.
  deadband_deg: 0.0
  # RCS is fired in pulses of at least this input, from 0.05 to 1. The game ignores less.
  min_pulse: 0.05

# How the error becomes yaw, pitch and roll. swing-twist moves the nose along a great circle;
# tait-bryan curves the path of a large turn.
error_angles: swing-twist

# Where to point: a mode, or angles in a frame. With neither, the vessel holds still. Flags win
# over these keys.
target:
  # hold, prograde, retrograde, normal, antinormal, radial-out, radial-in, surface-prograde,
  # surface-retrograde, up, node, target, anti-target, sun.
  mode: null
  # What the angles are measured in: surface, orbital, lvlh, inertial.
  frame: null
  # Degrees, nose right. Also written `heading`.
  yaw: null
  # Degrees, nose up.
  pitch: null
  # Degrees, right wing down. Without it, a mode only damps roll.
  roll: null

# How to reach the kRPC server. Flags win over these keys.
connection:
  # The computer that runs the game.
  address: 127.0.0.1
  # The RPC port in the game's kRPC window.
  rpc_port: 50000
  # The stream port in the same window.
  stream_port: 50001
  # Connect again when the connection is lost.
  reconnect: false
  # Count the connection as lost when the game does not answer this long.
  silence_timeout_s: 120.0

# Gains and limits that switch by themselves with the vessel's name, its stage or both. Later
# entries win. For example:
#   overrides:
#   - vessel: Kerbal X
#     stage: 2
#     limits: {max_rate_deg_s: 10}
overrides: []

# Start from a profile (default, gentle, economy) or from a file, named relative to this one. Keys
# here win, so delete those that you want to inherit.
# extends: gentle
