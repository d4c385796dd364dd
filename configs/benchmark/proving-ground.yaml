# Flights of craft that are built from parts. The keys are those of scenarios.yaml. `sweep` moves
# the target by so many deg/s, `from` a time on.
orbiter-90:     {craft: orbiter, duration: 25, target: {yaw: 90, roll: 30}}
orbiter-burn:   {craft: orbiter, duration: 25, target: {pitch: 25}, throttle: 0.6, rcs_on: false}
tanker-30:      {craft: tanker, duration: 60, target: {pitch: 30, roll: 20}}
truss-60:       {craft: truss, duration: 60, target: {yaw: 60, roll: 30}}
truss-warp:     {craft: truss, duration: 80, target: {yaw: -40}, tick: 0.06}
truss-wheels:   {craft: truss, duration: 60, target: {pitch: 30}, rcs_on: false}
elbow-90:       {craft: elbow, duration: 60, target: {yaw: 90, pitch: 20}}
elbow-port:     {craft: elbow, duration: 60, target: {pitch: 40}, control_from: ferry, control_turn: {yaw: 45, pitch: 30}}
skiff-120:      {craft: skiff, duration: 30, target: {yaw: 120, pitch: -20}}
lifter-ascent:  {craft: lifter, duration: 60, throttle: 1, air: {up: [0, 1, 0]}, sweep: {from: 10, pitch: -0.7}}
lifter-vacuum:  {craft: lifter, duration: 40, throttle: 1, target: {yaw: 15}}
dart-ascent:    {craft: dart, duration: 60, throttle: 1, air: {up: [0, 1, 0]}, sweep: {from: 8, pitch: -1}}
dart-fast:      {craft: dart, duration: 25, throttle: 1, air: {up: [0, 1, 0], altitude: 3000, velocity: [0, 250, 0]}, target: {pitch: -5}}
plane-level:    {craft: plane, duration: 30, throttle: 0.3, air: {up: [0, 0, -1], altitude: 1000, velocity: [0, 75, 0]}, target: {pitch: 3}}
plane-climb:    {craft: plane, duration: 30, throttle: 1, air: {up: [0, 0, -1], altitude: 1000, velocity: [0, 160, 0]}, target: {pitch: 20}}
plane-turn:     {craft: plane, duration: 40, throttle: 0.5, air: {up: [0, 0, -1], altitude: 1000, velocity: [0, 120, 0]}, target: {yaw: 15, pitch: 2, roll: 10}}
plane-reentry:  {craft: plane, duration: 40, throttle: 0, air: {up: [0, 0, -1], gravity: 7, altitude: 30000, velocity: [0, 1300, 110]}, target: {pitch: 5}}
tourer-climb:   {craft: tourer, duration: 30, throttle: 0.8, air: {up: [0, 0, -1], altitude: 500, velocity: [0, 55, 0]}, target: {yaw: 3, pitch: 8, roll: 5}}
shuttle-burn:   {craft: shuttle, duration: 40, throttle: 1, target: {pitch: 10, roll: 40}}
