"""Time warp: how long the next tick is, and whether vessels are on rails."""

RAILS_RATES = (1, 5, 10, 50, 100, 1000, 10_000, 100_000)
HIGHEST_STOCK_PHYSICS_FACTOR = 3

_PHYSICS_RAMP_PER_S = 3.0
_RAILS_RAMP_S = 1.0


class Warp:
    """Factors count as in the game: 0 is no warp, and physics factor 3 is 4×.

    When rails warp ends, its factor is 0 at once. The rate then takes a second to come down, and
    vessels stay packed until it has reached 1.
    """

    def __init__(self) -> None:
        self.rails_factor = 0
        self.physics_factor = 0
        self.rate = 1.0
        self.is_packed = False
        self._rails_ramp_per_s = 0.0

    def set_rails(self, factor: int) -> None:
        factor = max(0, min(factor, len(RAILS_RATES) - 1))
        self.rails_factor, self.physics_factor = factor, 0
        if factor:
            self.rate, self.is_packed = float(RAILS_RATES[factor]), True
            self._rails_ramp_per_s = (self.rate - 1) / _RAILS_RAMP_S

    def set_physics(self, factor: int) -> None:
        self.rails_factor, self.physics_factor = 0, max(0, factor)

    def next_tick_s(self, plain_tick_s: float) -> float:
        if self.is_packed and not self.rails_factor:
            self.rate = max(self.rate - self._rails_ramp_per_s * plain_tick_s, 1.0)
            self.is_packed = self.rate > 1 + 1e-6
        elif not self.is_packed:
            most = _PHYSICS_RAMP_PER_S * plain_tick_s
            self.rate = max(self.rate - most, min(self.rate + most, self.physics_factor + 1.0))
        return plain_tick_s * self.rate
