"""Believe a sudden fall in the reported torque only once the motion shows it.

Players have seen the report dip to a hundredth while the true torque stayed. Dividing by it would
make the loops a hundred times too strong. A real fall shows as soon as an input asks for torque.
"""

from autopilot.plant import Plant, lag_share
from autopilot.signals import Snapshot
from frames import Vector3

# A report under this share of the last is in doubt. The loops bear a smaller error easily.
SUDDEN_SHARE = 0.6
# The fall is real once the disturbance has moved against this share of the doubtful push.
MISSING_SHARE = 0.5
# The two are compared over about this long, and the observer shows a missing push this late.
MEMORY_S = 0.5
OBSERVER_LAG_S = 0.25
# A smaller push cannot be told from the disturbance's own drift: this share of the authority, or
# of 1 rad/s² on a strong craft.
TELLING_SHARE = 0.02
# Burning fuel changes the report on every tick. It is read again after a change of this share.
_NOTABLE_SHARE = 0.005


class _Doubt:
    """Regresses the disturbance's change since the fall on the push that may be missing."""

    def __init__(self, disturbance_rad_s2: float) -> None:
        self.disturbance_rad_s2 = disturbance_rad_s2
        self._push_rad_s2 = self.product = self.square = 0.0

    def add(self, push_rad_s2: float, disturbance_rad_s2: float, step_s: float) -> None:
        self._push_rad_s2 += (push_rad_s2 - self._push_rad_s2) * lag_share(OBSERVER_LAG_S, step_s)
        missing_rad_s2, k = (
            self.disturbance_rad_s2 - disturbance_rad_s2,
            lag_share(MEMORY_S, step_s),
        )
        self.product += k * (missing_rad_s2 * self._push_rad_s2 - self.product)
        self.square += k * (self._push_rad_s2**2 - self.square)


class TorqueReport:
    def __init__(self, snapshot: Snapshot, is_swapped: tuple[bool, ...]) -> None:
        self._read, self._is_swapped = snapshot, is_swapped
        self.plant = self._reported = Plant.reported(snapshot, is_swapped)
        """The plant that is believed."""
        self._doubts: dict[int, _Doubt] = {}

    def update(
        self,
        snapshot: Snapshot,
        push_rad_s2: Vector3,
        disturbance_rad_s2: list[float],
        step_s: float,
    ) -> None:
        """A push that proves to be missing is taken back out of the disturbance."""
        if _differs(self._read, snapshot):
            self._read, self._reported = snapshot, Plant.reported(snapshot, self._is_swapped)
        if self._reported is self.plant:
            return
        axes, doubts, least_rad_s2 = list(self._reported.axes), {}, TELLING_SHARE
        for axis, believed in enumerate(self.plant.axes):
            if axes[axis].mean_rad_s2 < SUDDEN_SHARE * believed.mean_rad_s2:
                lost_share = 1 - axes[axis].mean_rad_s2 / believed.mean_rad_s2
                doubts[axis] = self._doubts.get(axis) or _Doubt(disturbance_rad_s2[axis])
                doubts[axis].add(lost_share * push_rad_s2[axis], disturbance_rad_s2[axis], step_s)
                least_rad_s2 = min(least_rad_s2, TELLING_SHARE * believed.mean_rad_s2)
                axes[axis] = believed
        # The axes fall for one cause, so they are judged together, by the hardest push most.
        square = sum(doubt.square for doubt in doubts.values())
        product = sum(doubt.product for doubt in doubts.values())
        if square > least_rad_s2**2 and product > MISSING_SHARE * square:
            for axis, doubt in doubts.items():
                disturbance_rad_s2[axis] = doubt.disturbance_rad_s2
            doubts = {}
        self._doubts = doubts
        self.plant = self._reported._replace(axes=tuple(axes)) if doubts else self._reported


def _differs(old: Snapshot, new: Snapshot) -> bool:
    return (
        old.in_air != new.in_air
        or old.torque_n_m != new.torque_n_m
        or old.negative_torque_n_m != new.negative_torque_n_m
        or old.inertia_products_kg_m2 != new.inertia_products_kg_m2
        or not abs(sum(new.inertia_kg_m2) - sum(old.inertia_kg_m2))
        <= _NOTABLE_SHARE * sum(old.inertia_kg_m2)
    )
