"""What the check found: as data, and what that means for the player."""

import math
import platform
from dataclasses import dataclass, field
from typing import Any

import krpc

from autopilot.checkup.answer import Answer, Verdict
from autopilot.checkup.part_rates import PartRates
from autopilot.link.server_status import ServerStatus
from autopilot.plant import Authority
from autopilot.signals import AXES, Snapshot, Torques
from autopilot.version import own_version

JSON_VERSION = 1
# The autopilot is tested within these bounds of true over reported torque, with a little to spare.
_USUAL_EFFECTIVENESS = (0.2, 5.0)

_ADVICE = {
    Verdict.NO_TORQUE: "The game reports no torque in {axes}. Turn RCS on, enable the reaction "
    "wheels or open the throttle.",
    Verdict.NO_ANSWER: "The game reports torque in {axes}, but the vessel did not turn. Check the "
    'batteries, the RCS fuel and the signal, and that no wheel is set to "SAS only".',
    Verdict.UNCLEAR: "Other motion hid the answer in {axes}. Try again in orbit, with the engine "
    "off and the keys left alone.",
    Verdict.TOO_STRONG: "The thrusters are too strong for a gentle pulse in {axes}. Lower their "
    "thrust limiter.",
}
_MISREPORTED = "The true torque in {axes} is far from what the game reports. Fly with care."
_PARTS_DISAGREE = (
    "The heaviest parts do not turn as the vessel does. One may be loose, or on a hinge or a "
    "rotor. The autopilot checks this in flight too. If it steers badly, put "
    "`measure_parts: false` in the config."
)
_REVERSED = (
    "The vessel turns the wrong way in {axes}. Do not fly it with the autopilot. Look for a "
    "negative authority limiter or a reversed control surface; if the keys turn it the right way, "
    "report this as a bug, with the output of --json."
)


@dataclass
class Findings:
    """Filled in as the check goes. What it did not reach, or the server lacks, stays None."""

    server: ServerStatus | None = None
    snapshot: Snapshot | None = None
    situation: str | None = None
    tick_s: float | None = None
    ticks_per_s: float | None = None
    round_trip_s: float | None = None
    answers: dict[int, Answer] = field(default_factory=dict)
    left_rad_s: float | None = None
    """How fast the vessel turned after the pulses."""
    part_rates: PartRates | None = None
    link_warnings: list[str] = field(default_factory=list)
    stopped_by: str | None = None

    @property
    def versions(self) -> dict[str, str | None]:
        return {
            "autopilot": own_version(),
            "krpc_client": krpc.__version__,
            "krpc_server": self.server.version if self.server else None,
            "python": platform.python_version(),
            "system": platform.system(),
        }

    @property
    def warnings(self) -> list[str]:
        verdicts = {axis: answer.verdict for axis, answer in self.answers.items()}
        if self.snapshot:
            dead = [
                axis for axis in range(3) if not Authority.reported(self.snapshot, axis).mean_rad_s2
            ]
            verdicts = dict.fromkeys(dead, Verdict.NO_TORQUE) | verdicts
        least, most = _USUAL_EFFECTIVENESS
        fits = {axis: answer.fit for axis, answer in self.answers.items() if answer.fit}
        unusual = [axis for axis, fit in fits.items() if not least < abs(fit.effectiveness) < most]
        notes = [
            _about([axis for axis in verdicts if verdicts[axis] is verdict], advice)
            for verdict, advice in _ADVICE.items()
        ]
        if self.part_rates and not self.part_rates.agree:
            notes.append(_PARTS_DISAGREE)
        return [*self.link_warnings, *filter(None, [*notes, _about(unusual, _MISREPORTED)])]

    @property
    def error(self) -> str | None:
        """Why the check fails, if it does."""
        wrong = [axis for axis, each in self.answers.items() if each.verdict is Verdict.REVERSED]
        return " ".join(filter(None, (_about(wrong, _REVERSED), self.stopped_by))) or None

    def to_json(self) -> dict[str, Any]:
        return {
            "version": JSON_VERSION,
            "ok": self.error is None,
            "error": self.error,
            "warnings": self.warnings,
            "versions": self.versions,
            "server_settings": self.server and self.server.settings,
            "protocol": self.server and self.server.protocol,
            "tick_s": _number(self.tick_s),
            "ticks_per_s": _number(self.ticks_per_s),
            "round_trip_s": _number(self.round_trip_s),
            "vessel": self.snapshot and self._vessel(self.snapshot),
            "parts": self.part_rates and _parts(self.part_rates),
            "axes": self.snapshot and {AXES[n]: self._axis(self.snapshot, n) for n in range(3)},
        }

    def _vessel(self, snapshot: Snapshot) -> dict[str, Any]:
        return {
            "name": snapshot.vessel_name or None,
            "situation": self.situation,
            "standby": snapshot.standby and snapshot.standby.name.lower(),
            "rate_rad_s": _number(math.hypot(*snapshot.rate_rad_s)),
            "rate_after_pulses_rad_s": _number(self.left_rad_s),
        }

    def _axis(self, snapshot: Snapshot, axis: int) -> dict[str, Any]:
        torques = zip(Torques._fields, snapshot.torque_n_m, strict=True)
        answer = self.answers.get(axis)
        return {
            "inertia_kg_m2": _number(snapshot.inertia_kg_m2[axis]),
            "torque_n_m": {kind: _number(torque[axis]) for kind, torque in torques},
            "authority_rad_s2": _number(Authority.reported(snapshot, axis).mean_rad_s2),
            "pulse": answer and _pulse(answer),
        }


def _parts(rates: PartRates) -> dict[str, Any]:
    return {
        "count": rates.measured,
        "rate_rad_s": _number(rates.parts_rad_s),
        "vessel_rate_rad_s": _number(rates.vessel_rad_s),
        "difference_rad_s": _number(rates.difference_rad_s),
        "agree": rates.agree,
    }


def _pulse(answer: Answer) -> dict[str, Any]:
    figures = ("effectiveness", "delay_s", "lag_s")
    measured = {name: _number(getattr(answer.fit, name, None)) for name in figures}
    return {"verdict": answer.verdict.name.lower(), **measured}


def _about(axes: list[int], sentence: str) -> str:
    if not axes:
        return ""
    *others, last = (AXES[axis] for axis in sorted(axes))
    return sentence.format(axes=f"{', '.join(others)} and {last}" if others else last)


def _number(value: float | None) -> float | None:
    """JSON has no NaN, and a bug report needs no more than six digits."""
    return float(f"{value:.6g}") if value is not None and math.isfinite(value) else None
