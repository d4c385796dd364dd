# yaml-language-server: $schema=autopilot.schema.json
# Settings for ksp-autopilot. Every key is optional; one that is left out takes its default.
# Fly with `autopilot fly --config FILE`. Saving the file in flight applies it.

# The version of the file format.
version: 1

# cascade flies any craft, with `gains` and `limits`. plain is one PID per axis from the angle to
# the input, with the gains under `plain` and nothing else.
law: cascade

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

# The gains of `law: plain`.
plain:
  # The input is kp times the angle still to go in radians, plus ki times its sum over time, plus kd
  # times how fast it changes. Each craft needs its own.
  all: {kp: 4.0, ki: 0.05, kd: 6.0}
  # Replaces `all` for pitch, key by key: {kd: 2}.
  pitch: {}
  # The same for yaw.
  yaw: {}
  # The same for roll.
  roll: {}

# Measure the true torque and the delay in flight, and lower the gains while the inputs oscillate.
# false flies on the game's figures alone.
adapt: true

# Steer on the mean turn of the heaviest parts, which hardly shows bending. false uses the rate
# that the game gives for the vessel.
measure_parts: true

# How the error becomes yaw, pitch and roll. swing-twist moves the nose along a great circle;
# tait-bryan curves the path of a large turn.
error_angles: swing-twist

# Where to point: a mode, or angles in a frame. With neither, the vessel holds still. Flags win
# over these keys.
target:
  # hold, damp, prograde, retrograde, normal, antinormal, radial-out, radial-in, surface-prograde,
  # surface-retrograde, landing, up, node, target, anti-target, target-prograde, target-retrograde,
  # target-parallel, sun.
  mode: null
  # What the angles are measured in: surface, orbital, lvlh, inertial.
  frame: null
  # Degrees, nose right. Also written `heading`.
  yaw: null
  # Degrees, nose up.
  pitch: null
  # Degrees, right wing down, or `free` to only damp it. Without it, roll is free for a mode and 0
  # for angles.
  roll: null
  # What is pointed: nose, tail, right, left, top, belly, thrust, or [right, forward, down].
  axis: null
  # Degrees above the target's direction.
  pitch_offset: null
  # Degrees to the right of the target's direction.
  yaw_offset: null
  # Degrees to the right about the target's direction, before the offsets.
  bank: null
  # The largest angle of attack, in degrees from the airflow.
  max_aoa: null
  # The largest lean, in degrees from straight up.
  max_lean: null
  # Degrees a second by which the yaw moves. Also written `heading_rate`.
  yaw_rate: null
  # Degrees a second by which the pitch moves.
  pitch_rate: null
  # Degrees a second to spin at, while the direction holds.
  roll_rate: null
  # The axes that you fly by hand, such as [pitch, yaw].
  manual: null

# How to reach the kRPC server. Flags win over these keys.
connection:
  # The computer that runs the game.
  address: 127.0.0.1
  # The RPC port in the game's kRPC window.
  rpc_port: 50000
  # The stream port in the same window. kRPC 0.8 has none.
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

# Start from a profile (default, gentle, economy, plain) or from a file, named relative to this
# one. Keys here win, so delete those that you want to inherit.
# extends: gentle
