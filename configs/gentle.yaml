# yaml-language-server: $schema=autopilot.schema.json
# Slow, soft turns, for stations and long or fragile craft.
version: 1
gains:
  all:
    angle: {kp: 1}
    rate: {kp: 4}
limits:
  max_rate_deg_s: 5
  max_acceleration_deg_s2: 3
  braking: 0.6
