"""The findings, for people."""

import math
from collections.abc import Iterator

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from autopilot.checkup.answer import Answer, Verdict
from autopilot.checkup.findings import Findings
from autopilot.checkup.part_rates import PartRates
from autopilot.plant import Authority
from autopilot.signals import AXES, Snapshot
from autopilot.text import printable

_KINDS = ("Reaction wheels", "RCS", "Engine gimbals", "Control surfaces", "Other or unknown")
_COLOURS = {Verdict.OK: "green", Verdict.REVERSED: "bold red"}


def screen(found: Findings) -> Iterator[RenderableType]:
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold", no_wrap=True)
    for label, words in _facts(found):
        facts.add_row(label, Text(printable(words)))
    yield facts
    if found.snapshot:
        yield from ("", _axes(found.snapshot, found.answers))
    for warning in found.warnings:
        yield from ("", Text(f"Warning: {warning}", style="yellow"))
    yield ""
    if not found.error:
        yield _last_word(found)


def _facts(found: Findings) -> Iterator[tuple[str, str]]:
    versions = {name: version or "unknown" for name, version in found.versions.items()}
    yield "Autopilot", "version {autopilot}, on Python {python} and {system}".format(**versions)
    protocol = f", protocol {found.server.protocol}" if found.server else ""
    yield "kRPC", "client {krpc_client}, server {krpc_server}".format(**versions) + protocol
    if found.tick_s and found.ticks_per_s:
        yield "Ticks", f"{found.ticks_per_s:.0f} a second, each {found.tick_s:.3g} s of game time"
    if found.round_trip_s is not None:
        yield "Round trip", f"{found.round_trip_s * 1000:.1f} ms"
    if snapshot := found.snapshot:
        situation = found.situation and found.situation.replace("_", "-")
        standby = snapshot.standby and snapshot.standby.value
        yield (
            "Vessel",
            ", ".join(filter(None, (snapshot.vessel_name or "unnamed", situation, standby))),
        )
        turning = f"{math.degrees(math.hypot(*snapshot.rate_rad_s)):.2f}°/s"
        if found.left_rad_s is not None:
            turning += f" before the pulses, {math.degrees(found.left_rad_s):.2f}°/s after"
        yield "Turning", turning
        yield "Parts", _parts(found.part_rates)


def _parts(rates: PartRates | None) -> str:
    if rates is None:
        return "not measured, so the vessel's own rate is used"
    parts, difference = map(math.degrees, (rates.parts_rad_s, rates.difference_rad_s))
    near = f"within {difference:.2f}°/s of" if rates.agree else f"{difference:.2f}°/s away from"
    return f"the heaviest {rates.measured} turn at {parts:.2f}°/s, {near} the vessel"


def _axes(snapshot: Snapshot, answers: dict[int, Answer]) -> Table:
    table = Table("", box=None, pad_edge=False)
    for name in AXES:
        table.add_column(name.capitalize(), justify="right", min_width=10)
    table.add_row("Inertia, t·m²", *(_figure(each / 1000) for each in snapshot.inertia_kg_m2))
    for kind, torque in zip(_KINDS, snapshot.torque_n_m, strict=True):
        if any(torque):
            table.add_row(f"{kind}, kN·m", *(_figure(each / 1000) for each in torque))
    authorities = (Authority.reported(snapshot, axis).mean_rad_s2 for axis in range(3))
    table.add_row("Authority, °/s²", *(_figure(math.degrees(each)) for each in authorities))
    if answers:
        table.add_row()
        labels = ("Direction", "True ÷ reported torque", "Delay, ms", "Actuator lag, ms")
        for row in zip(labels, *(_cells(answers.get(axis)) for axis in range(3)), strict=True):
            table.add_row(*row)
    return table


def _cells(answer: Answer | None) -> tuple[RenderableType, ...]:
    if answer is None:
        return ("-",) * 4
    verdict = Text(answer.verdict.value, style=_COLOURS.get(answer.verdict, "yellow"))
    if (fit := answer.fit) is None:
        return (verdict, "-", "-", "-")
    return (
        verdict,
        f"{fit.effectiveness:.2f}",
        f"{fit.delay_s * 1e3:.0f}",
        f"{fit.lag_s * 1e3:.0f}",
    )


def _last_word(found: Findings) -> Text:
    if not found.answers:
        return Text("The connection works. To test each axis, add --pulse once in orbit.")
    confirmed = sum(answer.verdict is Verdict.OK for answer in found.answers.values())
    if confirmed == len(AXES):
        return Text("Every axis answers the right way.", style="green")
    return Text(f"Only {confirmed} of {len(AXES)} axes could be confirmed.", style="yellow")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
