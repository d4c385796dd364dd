"""Believe a sudden fall in the reported torque only once the motion shows it.

Players have seen the report dip to a hundredth while the true torque stayed. Dividing by it would
make the loops a hundred times too strong. A real fall shows as soon as an input asks for torque.
"""

from autopilot.plant import Plant
from autopilot.signals import Snapshot
from frames import Vector3

# A report under this share of the last is in doubt. The loops bear a smaller error easily.
SUDDEN_SHARE = 0.6
# The fall is real once this share of the doubtful push is seen to be missing.
MISSING_SHARE = 0.3
# A smaller push cannot be told from the disturbance's own drift: this share of the authority, or
# of 1 rad/s² on a strong craft.
TELLING_SHARE = 0.02
# Burning fuel changes the report on every tick. It is read again after a change of this share.
_NOTABLE_SHARE = 0.005


class TorqueReport:
    def __init__(self, snapshot: Snapshot) -> None:
        self._read = snapshot
        self.plant = self._reported = Plant.reported(snapshot)
        """The plant that is believed."""
        self._disturbances_at_fall_rad_s2: dict[int, float] = {}

    def update(
        self, snapshot: Snapshot, push_rad_s2: Vector3, disturbance_rad_s2: list[float]
    ) -> None:
        """A push that proves to be missing is taken back out of the disturbance."""
        if _differs(self._read, snapshot):
            self._read, self._reported = snapshot, Plant.reported(snapshot)
        if self._reported is self.plant:
            return
        axes, doubted = list(self._reported.axes), {}
        for axis, believed in enumerate(self.plant.axes):
            left_share = (
                axes[axis].mean_rad_s2 / believed.mean_rad_s2 if believed.mean_rad_s2 else 1
            )
            if left_share > SUDDEN_SHARE:
                continue
            before_rad_s2 = self._disturbances_at_fall_rad_s2.get(axis, disturbance_rad_s2[axis])
            missing_rad_s2 = before_rad_s2 - disturbance_rad_s2[axis]
            push = push_rad_s2[axis]
            is_telling = abs(push) > TELLING_SHARE * min(believed.mean_rad_s2, 1.0)
            if is_telling and missing_rad_s2 / push > MISSING_SHARE * (1 - left_share):
                disturbance_rad_s2[axis] = before_rad_s2
            else:
                axes[axis], doubted[axis] = believed, before_rad_s2
        self._disturbances_at_fall_rad_s2 = doubted
        self.plant = self._reported._replace(axes=tuple(axes)) if doubted else self._reported


def _differs(old: Snapshot, new: Snapshot) -> bool:
    return (
        old.torque_n_m != new.torque_n_m
        or old.negative_torque_n_m != new.negative_torque_n_m
        or old.inertia_products_kg_m2 != new.inertia_products_kg_m2
        or not abs(sum(new.inertia_kg_m2) - sum(old.inertia_kg_m2))
        <= _NOTABLE_SHARE * sum(old.inertia_kg_m2)
    )
