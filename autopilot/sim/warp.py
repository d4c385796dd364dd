"""Time warp: how long the next tick is."""

RAILS_RATES = (1, 5, 10, 50, 100, 1000, 10_000, 100_000)
HIGHEST_PHYSICS_FACTOR = 3

_PHYSICS_RAMP_PER_S = 3.0


class Warp:
    """Factors count as in the game: 0 is no warp, and physics factor 3 is 4×."""

    def __init__(self) -> None:
        self.rails_factor = 0
        self.physics_factor = 0
        self.rate = 1.0

    def set_rails(self, factor: int) -> None:
        factor = max(0, min(factor, len(RAILS_RATES) - 1))
        self.rails_factor, self.physics_factor = factor, 0
        self.rate = float(RAILS_RATES[factor])

    def set_physics(self, factor: int) -> None:
        if self.rails_factor:
            self.set_rails(0)
        self.physics_factor = max(0, min(factor, HIGHEST_PHYSICS_FACTOR))

    def next_tick_s(self, plain_tick_s: float) -> float:
        if not self.rails_factor:
            most = _PHYSICS_RAMP_PER_S * plain_tick_s
            self.rate = max(self.rate - most, min(self.rate + most, self.physics_factor + 1.0))
        return plain_tick_s * self.rate
