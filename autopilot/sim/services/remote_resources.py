"""kRPC's Resources, for a whole vessel or for what one stage drops."""

import math
from dataclasses import dataclass

from autopilot.sim.services.remote import OfShip, Single

# The stock tanks hold 9 parts of fuel to 11 of oxidiser, at 5 kg a unit. Solid fuel is 7.5 kg.
_LIQUID_UNITS_PER_KG = {"LiquidFuel": 0.09, "Oxidizer": 0.11}
_SOLID_UNITS_PER_KG = 1 / 7.5
_BATTERY_UNITS = 200.0


@dataclass(frozen=True)
class Resources(OfShip):
    _lowest_stage: int = -1
    _highest_stage: float = math.inf

    @property
    def names(self) -> list[str]:
        names = ("ElectricCharge", *_LIQUID_UNITS_PER_KG, "SolidFuel")
        return [name for name in names if self.max(name)]

    def has_resource(self, name: str) -> bool:
        return name in self.names

    def amount(self, name: str) -> Single:
        return self._units(name, when_full=False)

    def max(self, name: str) -> Single:
        return self._units(name, when_full=True)

    def _units(self, name: str, *, when_full: bool) -> float:
        ship, units = self._ship, 0.0
        if name == "ElectricCharge":
            is_charged = when_full or not ship.faults.no_power
            return _BATTERY_UNITS if is_charged and self._lowest_stage < 0 else 0.0
        for stage in ship.rocket.stages:
            if self._lowest_stage <= stage.decouple_stage <= self._highest_stage:
                per_kg = _LIQUID_UNITS_PER_KG.get(name, 0.0) * (1 - stage.solid_share)
                if name == "SolidFuel":
                    per_kg = _SOLID_UNITS_PER_KG * stage.solid_share
                units += per_kg * (stage.full_kg if when_full else stage.fuel_kg)
        return units


@dataclass(frozen=True)
class Stage(OfShip):
    _number: int

    def resources(self, cumulative: bool = True) -> Resources:
        highest = math.inf if cumulative else self._number
        return Resources(self._context, self._ship_id, self._number, highest)
