# The benchmark's flights. Each starts at rest in the identity attitude, unless it gives `rates`
# in deg/s. `target` is yaw, then pitch, then roll from there, in degrees. `frame_rate` turns the
# target to the right at that many deg/s. Any other key replaces the craft's.
capsule-5:       {craft: capsule, duration: 20, target: {pitch: 5}}
capsule-90:      {craft: capsule, duration: 30, target: {pitch: 90}}
capsule-180:     {craft: capsule, duration: 40, target: {yaw: 180}}
capsule-skew:    {craft: capsule, duration: 40, target: {yaw: 100, pitch: 35, roll: -120}}
capsule-tumble:  {craft: capsule, duration: 40, rates: {pitch: 40, roll: -90, yaw: 25}}
capsule-weak:    {craft: capsule, duration: 40, target: {yaw: 90}, effectiveness: 0.6}
capsule-strong:  {craft: capsule, duration: 30, target: {yaw: 90}, effectiveness: 2.0}
capsule-warp:    {craft: capsule, duration: 40, target: {pitch: 60}, tick: 0.08}
capsule-track:   {craft: capsule, duration: 30, target: {yaw: 20}, frame_rate: 2}
capsule-noisy:   {craft: capsule, duration: 30, target: {pitch: -30}, noise: 0.0005}
probe-90:        {craft: probe, duration: 20, target: {yaw: 90, roll: 30}}
station-90:      {craft: station, duration: 150, target: {yaw: 90}}
tug-120:         {craft: tug, duration: 40, target: {yaw: 120, pitch: -20}}
booster-20:      {craft: booster, duration: 30, target: {pitch: -20}}
booster-offset:  {craft: booster, duration: 30, target: {yaw: 10}, disturbance: {pitch: 90000}}
noodle-30:       {craft: noodle, duration: 60, target: {pitch: 30}}
jet-bank:        {craft: jet, duration: 30, target: {pitch: 8, roll: 45}}
