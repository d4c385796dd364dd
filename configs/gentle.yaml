# yaml-language-server: $schema=autopilot.schema.json
# Slow, soft turns, for stations and long or fragile craft.
version: 1
gains:
  all:
    angle: {kp: 1.5}
    rate: {kp: 5}
limits:
  max_rate_deg_s: 10
  max_acceleration_deg_s2: 6
  braking: 0.6
