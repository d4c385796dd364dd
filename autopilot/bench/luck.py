"""Seeded draws. A seed that is text gives the same numbers on any machine."""

import math
import random


class Luck(random.Random):
    def spread(self, least: float, most: float) -> float:
        """Evenly on a logarithmic scale."""
        return math.exp(self.uniform(math.log(least), math.log(most)))

    def chance(self, share: float) -> bool:
        return self.random() < share

    def either_way(self, least: float, most: float) -> float:
        return self.uniform(least, most) * self.choice((-1, 1))
