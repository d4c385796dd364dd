"""Test whether an axis's inputs do anything, and which way they act.

The game counts wheels that have no power, and fins that meet the air backwards. The observer would
blame a dead input on a disturbance that grows with it, and wind it up. Rising trim looks just the
same, except that no disturbance can cancel a sudden change of input. So new trim calls for a
doublet: a short push one way and then the other, which leaves the rate as it was.
"""

import math

from autopilot.plant import RCS_THRESHOLD, clamp

STEPS = (1.0, 1.0, 1.0, -1.0, -1.0, -1.0)
# Trim is new once it has doubled, and has grown by this much too: the smaller of a share of the
# authority, and an acceleration at full bandwidth.
NEW_TRIM_SHARE = 0.15
NEW_TRIM_RAD_S2 = 0.2
# The doublet is this share of the trim, so that it stands out from whatever the trim is doing.
SIZE_SHARE = 0.3
# The answer is judged this many snapshots after it should have arrived.
WAITED_STEPS = 8


class DoubletTest:
    def __init__(self) -> None:
        self.ticks = 0
        """Since the last doublet began."""
        self._proven_rad_s2 = 0.0
        self._steps_left = 0
        self._offsets: list[float] = []
        self._base: float | None = None

    def accept(self, trim_rad_s2: float) -> None:
        """Note that the inputs are seen to work with this much trim."""
        self._proven_rad_s2 = abs(trim_rad_s2)

    def watch(
        self,
        trim_rad_s2: float,
        authority_rad_s2: float,
        share: float,
        rcs_share: float,
        delay_ticks: int,
        *,
        is_dead: bool,
        started: int = 0,
    ) -> bool:
        """Start a doublet if the trim is new, and say so. `share` is that of the bandwidth.

        It lags those that other axes have just `started`, or no fit could tell them apart.
        """
        trim_rad_s2 = min(abs(trim_rad_s2), authority_rad_s2)
        self._proven_rad_s2 = min(self._proven_rad_s2, trim_rad_s2)
        floor_rad_s2 = min(NEW_TRIM_SHARE * authority_rad_s2, NEW_TRIM_RAD_S2 * share * share)
        if not self._steps_left and (
            is_dead or trim_rad_s2 > 2 * self._proven_rad_s2 + floor_rad_s2
        ):
            # Thrusters must fire for it, where they give most of the torque.
            least_input = 1.01 * RCS_THRESHOLD if rcs_share > 0.5 else 0.0
            size = max(max(SIZE_SHARE * trim_rad_s2, floor_rad_s2) / authority_rad_s2, least_input)
            self._offsets, self._base = [0.0] * (started * len(STEPS) // 2), None
            self._offsets += [size * step for step in STEPS]
            self.ticks, self._steps_left = 0, len(self._offsets) + delay_ticks + WAITED_STEPS
            return True
        return False

    def is_due(self, ticks: int) -> bool:
        """Let one snapshot pass. True on the one at which the answer is in."""
        self.ticks += ticks
        if not self._steps_left:
            return False
        self._steps_left -= 1
        return not self._steps_left

    def applied_to(self, input_: float, last_input: float) -> float:
        """The input to send. During a doublet the law's own is held where it was."""
        if not self._offsets:
            return input_
        if self._base is None:
            self._base = last_input
        # Toward zero first, since there is room that way even at full input.
        return clamp(self._base - math.copysign(1.0, self._base) * self._offsets.pop(0), 1.0)
