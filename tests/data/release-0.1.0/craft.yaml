# Written by release 0.1.0.

# The version of the file format.
version: 1

# The vessel's name, which config overrides can match.
name: jet

# Moments of inertia, in kg m^2.
inertia: {pitch: 45000.0, roll: 18000.0, yaw: 60000.0}

# torque is in N m at full input, lag in seconds and rate in full deflections per second. Inputs
# under threshold count as 0.
actuators:
- kind: wheel
  torque: {pitch: 10000.0, roll: 10000.0, yaw: 10000.0}
  lag: 0.022
  threshold: 0.0
- kind: surface
  torque: {pitch: 160000.0, roll: 110000.0, yaw: 70000.0}
  lag: 0.0
  rate: 1.67
  threshold: 0.0

# The airstream.
air:
  # N m times the sine of the angle off the airstream. Negative is unstable.
  stiffness: 300000.0
  # N m per rad/s of turning.
  damping: {pitch: 45000.0, roll: 25000.0, yaw: 40000.0}

# True torque over reported torque.
effectiveness: {pitch: 1.0, roll: 1.0, yaw: 1.0}

# A steady torque, in N m.
disturbance: {pitch: 0.0, roll: 0.0, yaw: 0.0}

# Noise on the reported rate, in rad/s.
noise: 2.0e-05

# Bias of the reported rate, in rad/s.
rate_bias: 0.0

# Whether turning about one axis couples to others.
gyroscopic: true

# Seconds per physics tick.
tick: 0.02

# Ticks until a command takes effect.
delay: 2
