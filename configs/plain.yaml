# yaml-language-server: $schema=autopilot.schema.json
# One PID per axis, from the angle to the input. These gains suit the simulator's capsule; every
# craft needs its own, which `autopilot tune` can find.
version: 1
law: plain
plain:
  all: {kp: 4.0, ki: 0.05, kd: 6.0}
  roll: {kp: 2.0, kd: 1.8}
