"""Random craft built from parts: stacks, launchers, stations and aircraft.

Each function gives the keys of a craft file. Wheels and thrusters are sized last, for an
angular acceleration that is drawn from a wide range, since that is what a controller feels.
"""

import math
from typing import Any

from autopilot.bench.luck import Luck
from autopilot.sim.dynamics import make_dynamics
from autopilot.sim.parts.blueprint import PartsCraft
from autopilot.sim.vectors import add

Keys = dict[str, Any]

GRAVITY_M_S2 = 9.81
_RADII_M = (0.31, 0.62, 0.62, 1.25, 1.25, 1.9)
_QUAD = ((0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1))
# Acceleration over the first mode's squared frequency. Much more would fold the craft in two.
_MOST_BEND_RAD = 0.004


def stack(luck: Luck) -> Keys:
    """A spacecraft in vacuum, which may carry tanks on its sides and may be under thrust."""
    parts = _column(luck, luck.randint(2, 8), luck.choice(_RADII_M), (60, 1200))
    craft, core = _jointed(luck, parts), list(parts)
    if luck.chance(0.3):
        parts.append(_strapped_on(luck, luck.choice(core), luck.choice((2, 3, 4))))
    if luck.chance(0.25):
        engine = _engine(luck, _mass_kg(parts) * luck.uniform(2, 15))
        core[-1]["engines"] = [engine | {"at": (luck.uniform(-0.02, 0.02), 0, 0)}]
        craft["throttle"] = 1
    if luck.chance(0.2):
        craft["control_from"] = core[-1]["name"]
        craft["control_turn"] = {"pitch": luck.choice((0, 180))}
    has_rcs = luck.chance(0.45)
    if not has_rcs or luck.chance(0.65):
        _fit_wheels(luck, craft, luck.spread(0.01, 5), core)
    if has_rcs:
        _fit_rcs(luck, craft, luck.spread(0.02, 1), core)
    return craft


def launcher(luck: Luck, *, has_fins: bool) -> Keys:
    """A rocket at full throttle, which may have boosters."""
    parts = _column(luck, luck.randint(4, 7), luck.choice(_RADII_M[1:]), (700, 1100))
    craft, nose, tail = _jointed(luck, parts) | {"throttle": 1}, parts[0], parts[-1]
    nose["mass"] *= luck.uniform(0.15, 0.6)
    nose["front"] = math.pi * nose["size"][0] ** 2 * luck.uniform(0.2, 0.5)
    for tank in parts[len(parts) // 2 - 1 : -1]:
        tank["fuel"] = 0.88 * tank["mass"]
    push_m_s2 = GRAVITY_M_S2 * luck.uniform(1.3, 2.4)
    tail["engines"] = [_engine(luck, push_m_s2 * _mass_kg(parts))]
    if luck.chance(0.4):
        booster = _strapped_on(luck, parts[-2], luck.choice((2, 2, 4)))
        engine = _engine(luck, push_m_s2 * booster["mass"]) | {"gimbal_deg": luck.choice((0, 1, 2))}
        booster["engines"] = [engine | {"at": (0, -booster["size"][1] / 2, 0)}]
        parts.append(booster | {"fuel": 0.8 * booster["mass"], "front": booster["size"][0] ** 2})
    if has_fins:
        radius_m = tail["size"][0]
        fin = {"way": (0, 0, 1), "area": -radius_m * tail["at"][1] * luck.spread(0.03, 0.3)}
        if luck.chance(0.7):
            fin |= {"control_deg": luck.uniform(8, 25), "speed_deg_s": luck.spread(15, 80)}
        place = {"at": add(tail["at"], (1.8 * radius_m, 0, 0)), "around": luck.choice((3, 4))}
        body = {"mass": 60 * fin["area"], "size": (0.6 * radius_m, 0.6 * radius_m)}
        parts.append({"name": "fin", "parent": tail["name"], "fins": [fin]} | place | body)
    _fit_wheels(luck, craft, luck.spread(0.03, 1), [nose], axis=1)
    return craft


def station(luck: Luck) -> Keys:
    """Modules on a short spine, in any direction, often controlled from a turned docking port."""
    parts = _column(luck, luck.randint(2, 4), luck.choice(_RADII_M[1:5]), (100, 500))
    for number in range(luck.randint(1, 6)):
        host, offset_m = luck.choice(parts), [luck.uniform(-0.5, 0.5) for _ in range(3)]
        offset_m[luck.choice((0, 0, 1, 2, 2))] = luck.either_way(2.5, 7)
        body = _cylinder(luck, luck.choice(_RADII_M[1:5]), (100, 1100))
        at = [a + b for a, b in zip(host["at"], offset_m, strict=True)]
        parts.append(body | {"name": f"module{number}", "parent": host["name"], "at": at})
    craft, modules = _jointed(luck, parts), list(parts)
    if luck.chance(0.6):
        craft["control_from"] = luck.choice(modules)["name"]
        craft["control_turn"] = {
            axis: luck.choice((0, 90, -90, 180, luck.uniform(-180, 180)))
            for axis in ("yaw", "pitch", "roll")
        }
    _fit_wheels(luck, craft, luck.spread(0.005, 0.5), modules)
    if luck.chance(0.3):
        _fit_rcs(luck, craft, luck.spread(0.005, 0.2), modules)
    return craft


def aircraft(luck: Luck, *, surface_deg_s: float) -> Keys:
    """A tailed aircraft, in level flight at a speed at which its wings can carry it."""
    mass_kg = luck.spread(800, 60000)
    wing_m2 = mass_kg / (luck.spread(60, 250) * (mass_kg / 1500) ** 0.2)
    chord_m = math.sqrt(wing_m2)
    tail_m, span_m = chord_m * luck.uniform(0.9, 1.5), chord_m * luck.uniform(0.5, 0.8)
    radius_m, dihedral = 0.4 * (mass_kg / 1000) ** (1 / 3), luck.uniform(0, 0.12)
    incidence = luck.uniform(0.02, 0.05)

    def surface(axes: str, way: tuple[int, int, int], least: float, most: float) -> Keys:
        area = {"area": wing_m2 * luck.uniform(least, most), "control_deg": luck.uniform(8, 25)}
        return area | {"axes": axes, "way": way, "speed_deg_s": surface_deg_s}

    def part(name: str, at: tuple[float, float, float], share: float, **keys: Any) -> Keys:
        size = (radius_m, 0.6 * tail_m)
        return {"name": name, "at": at, "mass": share * mass_kg, "size": size} | keys

    elevator = surface("p", (0, 0, 1), 0.15, 0.3) | {"at": (0, -0.3 * tail_m, 0)}
    rudder = surface("y", (1, 0, 0), 0.08, 0.22) | {"at": (0, -0.3 * tail_m, -0.2 * tail_m)}
    aileron = surface("r", (0, 0, 1), 0.04, 0.1)
    engine = {"thrust": mass_kg * GRAVITY_M_S2 * luck.uniform(0.1, 0.4)}
    parts = [
        part("nose", (0, 0.45 * tail_m, 0), 0.25, front=wing_m2 * luck.uniform(0.025, 0.05)),
        part("body", (0, 0, 0), 0.49, parent="nose", engines=[engine]),
        part("tail", (0, -0.7 * tail_m, 0), 0.16, parent="body", fins=[elevator, rudder]),
    ]
    wing_y_m, wing_z_m = tail_m * luck.uniform(-0.06, 0.08), radius_m * luck.uniform(-1, 0.5)
    for name, side in (("right", 1), ("left", -1)):
        fins = [
            {"way": (side * dihedral, -incidence, 1), "area": wing_m2 / 2},
            aileron | {"at": (side * 0.6 * span_m, -0.1 * chord_m, 0)},
        ]
        wing = part(name, (side * span_m, wing_y_m, wing_z_m), 0.05, parent="body", fins=fins)
        parts.append(wing | {"size": (0.2 * chord_m, 0.1 * chord_m)})
    altitude_m, attack_rad = luck.uniform(300, 8000), luck.spread(0.02, 0.09)
    lift_per_speed2 = 1.225 * math.exp(-altitude_m / 5600) * wing_m2 * math.sin(2 * attack_rad)
    speed_m_s = math.sqrt(mass_kg * GRAVITY_M_S2 / lift_per_speed2)
    craft = {
        "parts": parts,
        "first_mode_hz": luck.uniform(7, 14),
        "throttle": 1,
        "air": {"up": (0, 0, -1), "altitude": altitude_m, "velocity": (0, speed_m_s, 0)},
    }
    if luck.chance(0.4):
        _fit_wheels(luck, craft, luck.spread(0.02, 0.5), parts[:1])
    return craft


def _cylinder(luck: Luck, radius_m: float, densities_kg_m3: tuple[float, float]) -> Keys:
    height_m = radius_m * luck.uniform(1, 6)
    mass_kg = math.pi * radius_m**2 * height_m * luck.spread(*densities_kg_m3)
    return {"mass": mass_kg, "size": (radius_m, height_m), "joint": luck.spread(0.4, 3)}


def _column(
    luck: Luck, count: int, radius_m: float, densities_kg_m3: tuple[float, float]
) -> list[Keys]:
    """Cylinders end to end, from the nose down."""
    parts, top_m = [], 0.0
    for number in range(count):
        part = _cylinder(luck, radius_m * luck.choice((1, 1, 1, 0.7)), densities_kg_m3)
        part |= {"name": f"core{number}", "at": (0, top_m - part["size"][1] / 2, 0)}
        parts.append(part | ({"parent": f"core{number - 1}"} if number else {}))
        top_m -= part["size"][1]
    return parts


def _strapped_on(luck: Luck, host: Keys, copies: int) -> Keys:
    radius_m = host["size"][0] * luck.uniform(0.5, 1)
    at = add(host["at"], (host["size"][0] + radius_m, 0, 0))
    keys = {"name": "side", "parent": host["name"], "at": at, "around": copies}
    return _cylinder(luck, radius_m, (700, 1200)) | keys | {"joint": luck.spread(1, 10)}


def _engine(luck: Luck, thrust_n: float) -> Keys:
    lag_s = luck.choice((0, luck.uniform(0.05, 0.15)))
    return {"thrust": thrust_n, "gimbal_deg": luck.spread(1, 7), "lag": lag_s}


def _jointed(luck: Luck, parts: list[Keys]) -> Keys:
    """The longer a craft is, the lower its first mode."""
    reach_m = max(math.dist(a["at"], b["at"]) + a["size"][1] for a in parts for b in parts)
    first_mode_hz = min(15.0, max(1.0, luck.spread(25, 120) / reach_m))
    return {"parts": parts, "first_mode_hz": first_mode_hz, "damping": luck.uniform(0.03, 0.08)}


def _mass_kg(parts: list[Keys]) -> float:
    return float(sum(part["mass"] * part.get("around", 1) for part in parts))


def _torque_for(craft: Keys, acceleration_rad_s2: float, axis: int | None = None) -> float:
    """About the given axis, or else about the one that is hardest to turn."""
    inertia_kg_m2 = make_dynamics(PartsCraft.model_validate(craft)).inertia_kg_m2
    bearable_rad_s2: float = _MOST_BEND_RAD * (math.tau * craft["first_mode_hz"]) ** 2
    acceleration_rad_s2 = min(acceleration_rad_s2, bearable_rad_s2)
    return acceleration_rad_s2 * (max(inertia_kg_m2) if axis is None else inertia_kg_m2[axis])


def _fit_wheels(
    luck: Luck, craft: Keys, acceleration_rad_s2: float, hosts: list[Keys], axis: int | None = None
) -> None:
    torque_n_m = _torque_for(craft, acceleration_rad_s2, axis)
    chosen = luck.sample(hosts, min(len(hosts), luck.randint(1, 3)))
    for part in chosen:
        part["wheel"] = torque_n_m / len(chosen)


def _fit_rcs(luck: Luck, craft: Keys, acceleration_rad_s2: float, hosts: list[Keys]) -> None:
    """One or two rings of four-way thrusters. They are seldom balanced about the centre of mass."""
    torque_n_m = _torque_for(craft, acceleration_rad_s2)
    spine = [part for part in hosts if part["name"].startswith("core")]
    rings = [spine[0], spine[-1]][: luck.choice((1, 2, 2))]
    lever_m = max(math.dist(spine[0]["at"], part["at"]) for part in hosts) / 2 + spine[0]["size"][0]
    thrusters = [{"way": way, "thrust": torque_n_m / (2 * len(rings) * lever_m)} for way in _QUAD]
    for number, host in enumerate(rings):
        radius_m = host["size"][0]
        place = {"at": add(host["at"], (radius_m, 0, 0)), "around": luck.choice((3, 4))}
        body = {"mass": max(20.0, 0.01 * host["mass"]), "size": (0.3 * radius_m, 0.5 * radius_m)}
        keys = {"name": f"ring{number}", "parent": host["name"], "rcs": thrusters}
        craft["parts"].append(keys | place | body)
