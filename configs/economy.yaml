# yaml-language-server: $schema=autopilot.schema.json
# Saves RCS fuel: it spins up briefly, coasts, and leaves small errors alone.
version: 1
limits:
  max_rate_deg_s: 10
  max_spin_up_s: 3
  braking: 0.7
  deadband_deg: 0.5
  min_pulse: 0.1
