"""Engines and fuel. A simple craft's file has none, so it gets a rocket sized to suit it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from autopilot.sim.craft import Craft

if TYPE_CHECKING:
    from autopilot.sim.parts.assembly import PartsVessel

STANDARD_GRAVITY_M_S2 = 9.80665
_BUILT_SPECIFIC_IMPULSE_S = 2900.0 / STANDARD_GRAVITY_M_S2


@dataclass
class Stage:
    dry_kg: float
    full_kg: float
    thrust_n: float
    specific_impulse_s: float
    burnt_kg: float = 0.0
    solid_share: float = 0.0
    """How much of the fuel is in solid boosters, which burn out along with the rest."""
    decouple_stage: int = -1
    """The game's number for the stage that drops it, or -1 if none does."""

    @property
    def fuel_kg(self) -> float:
        return self.full_kg - self.burnt_kg


class Propulsion:
    """The stages that a vessel still has, with the one that burns last in the list."""

    stages: list[Stage]

    def __init__(self, *, for_launch: bool) -> None:
        self.lit = not for_launch
        self.current_stage = 4 if for_launch else 3

    @property
    def mass_kg(self) -> float:
        raise NotImplementedError

    @property
    def dry_mass_kg(self) -> float:
        return self.mass_kg - sum(stage.fuel_kg for stage in self.stages)

    @property
    def available_thrust_n(self) -> float:
        return self.stages[-1].thrust_n if self.lit else 0.0

    def activate_next_stage(self) -> None:
        self.current_stage, self.lit = max(self.current_stage - 1, 0), True

    def burn(self, throttle: float, tick_s: float) -> float:
        """Run the engines for a tick, and return the acceleration in m/s²."""
        raise NotImplementedError


class Rocket(Propulsion):
    """An upper stage that is already lit or, for a launch, two stages that can reach orbit."""

    def __init__(self, craft: Craft, *, for_launch: bool = False) -> None:
        super().__init__(for_launch=for_launch)
        # Among solids of one shape and density, mass goes as inertia to the power 3/5.
        self.payload_kg: float = 20 * craft.inertia.pitch**0.6
        mass_kg, weight_n = self.payload_kg, self.payload_kg * STANDARD_GRAVITY_M_S2
        self.stages = [Stage(0.25 * mass_kg, 1.5 * mass_kg, 4 * weight_n, 345.0)]
        if for_launch:
            # As on the rocket of kRPC's launch tutorial, stage 2 drops the solid fuel's casings.
            first = Stage(0.75 * mass_kg, 3.5 * mass_kg, 12 * weight_n, 290.0)
            first.solid_share, first.decouple_stage = 0.4, 2
            self.stages.append(first)

    @property
    def mass_kg(self) -> float:
        return self.payload_kg + sum(stage.dry_kg + stage.fuel_kg for stage in self.stages)

    @property
    def available_thrust_n(self) -> float:
        return super().available_thrust_n if self.stages[-1].fuel_kg > 0 else 0.0

    def activate_next_stage(self) -> None:
        """Light the engine, or drop a stage and light the next. The last engine stays."""
        if self.lit and len(self.stages) > 1:
            self.stages.pop()
        super().activate_next_stage()

    def burn(self, throttle: float, tick_s: float) -> float:
        thrust_n = throttle * self.available_thrust_n
        if not thrust_n:
            return 0.0
        stage = self.stages[-1]
        flow_kg_s = thrust_n / (stage.specific_impulse_s * STANDARD_GRAVITY_M_S2)
        stage.burnt_kg = min(stage.burnt_kg + flow_kg_s * tick_s, stage.full_kg)
        return thrust_n / self.mass_kg


class BuiltEngines(Propulsion):
    """A part-built craft's own engines, as one stage. They run on when its tanks are dry."""

    def __init__(self, dynamics: PartsVessel, *, for_launch: bool = False) -> None:
        super().__init__(for_launch=for_launch)
        self._dynamics = dynamics

    @property
    def stages(self) -> list[Stage]:  # type: ignore[override]
        vessel = self._dynamics
        full_kg = sum(part.fuel * part.around for part in vessel.craft.parts)
        dry_kg, burnt_kg = vessel.mass_kg - vessel.fuel_kg, full_kg - vessel.fuel_kg
        thrust_n = vessel.available_thrust_n
        return [Stage(dry_kg, full_kg, thrust_n, _BUILT_SPECIFIC_IMPULSE_S, burnt_kg)]

    @property
    def mass_kg(self) -> float:
        return self._dynamics.mass_kg

    def burn(self, throttle: float, tick_s: float) -> float:
        vessel = self._dynamics
        vessel.throttle = throttle * self.lit
        return vessel.throttle * vessel.available_thrust_n / vessel.mass_kg
