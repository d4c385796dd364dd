"""How far a model may be leaned on. It grows as the model proves right, and shrinks if not."""

FIRST_ACCELERATION_RAD_S2 = 0.5
_LEAST_ACCELERATION_RAD_S2 = 0.1
_MOST_ACCELERATION_RAD_S2 = 1e6
_FIRST_PACE = 0.6
_LEAST_PACE = 0.03
_DOUBLING_S = 0.35
_BACK_OFF = 0.75


class Trust:
    """Starts low, since the torque may be four times the reported and the stack may bend."""

    def __init__(self) -> None:
        self.acceleration_rad_s2 = FIRST_ACCELERATION_RAD_S2
        self.pace = _FIRST_PACE

    def grow(self, proved_for_s: float) -> None:
        growth = 2 ** min(proved_for_s / _DOUBLING_S, 2)
        self.acceleration_rad_s2 = min(self.acceleration_rad_s2 * growth, _MOST_ACCELERATION_RAD_S2)
        self.pace = min(self.pace * growth, 1.0)

    def start_over(self) -> None:
        self.acceleration_rad_s2 = min(self.acceleration_rad_s2, FIRST_ACCELERATION_RAD_S2)

    def back_off(self) -> None:
        self.start_over()
        self.acceleration_rad_s2 *= _BACK_OFF
        self.acceleration_rad_s2 = max(self.acceleration_rad_s2, _LEAST_ACCELERATION_RAD_S2)
        self.pace = max(self.pace * _BACK_OFF, _LEAST_PACE)
