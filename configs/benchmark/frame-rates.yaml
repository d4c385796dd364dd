# Strong and weak craft in a game that is so slow that its ticks come in bursts, one for each of
# its `frames` a second. The other keys are those of scenarios.yaml.
probe-15:   {craft: probe, frames: 15, duration: 20, target: {yaw: 90, roll: 30}}
probe-30:   {craft: probe, frames: 30, duration: 20, target: {yaw: 90, roll: 30}}
capsule-15: {craft: capsule, frames: 15, duration: 30, target: {yaw: 100, pitch: 35, roll: -120}}
capsule-30: {craft: capsule, frames: 30, duration: 30, target: {yaw: 100, pitch: 35, roll: -120}}
station-15: {craft: station, frames: 15, duration: 80, target: {yaw: 90}}
station-30: {craft: station, frames: 30, duration: 80, target: {yaw: 90}}
tug-15:     {craft: tug, frames: 15, duration: 40, target: {yaw: 120, pitch: -20}}
tug-30:     {craft: tug, frames: 30, duration: 40, target: {yaw: 120, pitch: -20}}
jet-15:     {craft: jet, frames: 15, duration: 30, target: {pitch: 8, roll: 45}}
jet-30:     {craft: jet, frames: 30, duration: 30, target: {pitch: 8, roll: 45}}
orbiter-15: {craft: orbiter, frames: 15, duration: 25, target: {yaw: 90, roll: 30}}
orbiter-30: {craft: orbiter, frames: 30, duration: 25, target: {yaw: 90, roll: 30}}
truss-15:   {craft: truss, frames: 15, duration: 50, target: {yaw: 60, roll: 30}}
truss-30:   {craft: truss, frames: 30, duration: 50, target: {yaw: 60, roll: 30}}
lifter-15:  {craft: lifter, frames: 15, duration: 40, target: {yaw: 15}}
lifter-30:  {craft: lifter, frames: 30, duration: 40, target: {yaw: 15}}
plane-15:   {craft: plane, frames: 15, duration: 30, target: {yaw: 15, pitch: 2, roll: 10}}
plane-30:   {craft: plane, frames: 30, duration: 30, target: {yaw: 15, pitch: 2, roll: 10}}
