# Trouble that players have reported with other autopilots. The keys are those of scenarios.yaml,
# but each craft is written out here. `right` is the most that each figure may be: `peak` is the
# greatest error in degrees, and `overshoot` the greatest after the first approach.
lopsided-4:  # thrusters on one side of the centre of mass
  duration: 40
  target: {yaw: 90}
  inertia: {pitch: 30000, roll: 6000, yaw: 30000}
  actuators: [{kind: rcs, torque: {pitch: 8000, roll: 3000, yaw: 8000}, threshold: 0.05, back: 0.25}]
  right: {settle: 11, overshoot: 2}
lopsided-2:
  duration: 40
  target: {pitch: 90}
  inertia: {pitch: 30000, roll: 6000, yaw: 30000}
  actuators: [{kind: rcs, torque: {pitch: 8000, roll: 3000, yaw: 8000}, threshold: 0.05, back: 0.5}]
  right: {settle: 9, overshoot: 2}
report-dips:  # the reported torque drops to a hundredth for a while, and the true torque stays
  duration: 30
  target: {yaw: 60, roll: 40}
  inertia: {pitch: 30000, roll: 6000, yaw: 30000}
  actuators: [{kind: wheel, torque: {pitch: 5000, roll: 5000, yaw: 5000}, lag: 0.022}]
  events: [{at: 1, reported: 0.01}, {at: 2.5, reported: 1}, {at: 4, reported: 0.01}, {at: 5.5, reported: 1},
           {at: 12, reported: 0.01}, {at: 14, reported: 1}, {at: 26, reported: 0.01}, {at: 28, reported: 1}]
  right: {settle: 8, overshoot: 2, chatter: 0.05}
fins-reversed:  # a booster falling tail first, so that its fins act the wrong way
  duration: 30
  target: {pitch: 3}
  flying: true
  inertia: {pitch: 150000, roll: 9000, yaw: 150000}
  actuators:
    - {kind: wheel, torque: {pitch: 15000, roll: 15000, yaw: 15000}, lag: 0.022}
    - {kind: surface, torque: {pitch: 60000, roll: 0, yaw: 60000}, rate: 1.67, effectiveness: -1}
  air: {stiffness: 60000, damping: {pitch: 40000, roll: 2000, yaw: 40000}}
  right: {peak: 15}
wings-overstated:  # kRPC before 0.8 overstates the torque of an airliner's surfaces
  duration: 30
  target: {pitch: 6, roll: 30}
  flying: true
  inertia: {pitch: 900000, roll: 500000, yaw: 1300000}
  actuators:
    - {kind: wheel, torque: {pitch: 40000, roll: 40000, yaw: 40000}, lag: 0.022}
    - {kind: surface, torque: {pitch: 6000000, roll: 5000000, yaw: 2500000}, rate: 1.67, effectiveness: 0.25}
  air: {stiffness: 2500000, damping: {pitch: 700000, roll: 600000, yaw: 500000}}
  right: {settle: 6, chatter: 0.05}
