"""Engines and fuel. A craft file has none, so every vessel gets a rocket sized to suit it."""

from dataclasses import dataclass

from autopilot.sim.craft import Craft

STANDARD_GRAVITY_M_S2 = 9.80665


@dataclass
class Stage:
    dry_kg: float
    full_kg: float
    thrust_n: float
    specific_impulse_s: float
    burnt_kg: float = 0.0

    @property
    def fuel_kg(self) -> float:
        return self.full_kg - self.burnt_kg


class Rocket:
    """An upper stage that is already lit or, for a launch, two stages that can reach orbit."""

    def __init__(self, craft: Craft, *, for_launch: bool = False) -> None:
        # Among solids of one shape and density, mass goes as inertia to the power 3/5.
        self.payload_kg: float = 20 * craft.inertia.pitch**0.6
        mass_kg, weight_n = self.payload_kg, self.payload_kg * STANDARD_GRAVITY_M_S2
        self.stages = [Stage(0.25 * mass_kg, 1.5 * mass_kg, 4 * weight_n, 345.0)]
        if for_launch:
            self.stages.append(Stage(0.75 * mass_kg, 3.5 * mass_kg, 12 * weight_n, 290.0))
        self.lit = not for_launch
        self.current_stage = 3

    @property
    def dry_mass_kg(self) -> float:
        return self.payload_kg + sum(stage.dry_kg for stage in self.stages)

    @property
    def mass_kg(self) -> float:
        return self.dry_mass_kg + sum(stage.fuel_kg for stage in self.stages)

    @property
    def available_thrust_n(self) -> float:
        stage = self.stages[-1]
        return stage.thrust_n if self.lit and stage.fuel_kg > 0 else 0.0

    def activate_next_stage(self) -> None:
        """Light the engine, or drop a stage and light the next. The last engine stays."""
        self.current_stage = max(self.current_stage - 1, 0)
        if self.lit and len(self.stages) > 1:
            self.stages.pop()
        self.lit = True

    def burn(self, throttle: float, tick_s: float) -> float:
        """Use one tick's fuel, and return the acceleration in m/s²."""
        thrust_n = throttle * self.available_thrust_n
        if not thrust_n:
            return 0.0
        stage = self.stages[-1]
        flow_kg_s = thrust_n / (stage.specific_impulse_s * STANDARD_GRAVITY_M_S2)
        stage.burnt_kg = min(stage.burnt_kg + flow_kg_s * tick_s, stage.full_kg)
        return thrust_n / self.mass_kg
