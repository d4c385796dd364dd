"""The live view of a flight or a replay: a panel on a terminal, and plain lines elsewhere."""

import io
import math
import sys
import time
from contextlib import ExitStack, redirect_stderr, suppress
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel as Frame
from rich.table import Table
from rich.text import Text

from autopilot.cli.output import console, warn
from autopilot.figures import SETTLED_DEG
from autopilot.signals import AXES
from autopilot.status import Status
from autopilot.text import SHOWN_AXES, printable

if TYPE_CHECKING:
    from autopilot.flight.loop import Flight

REFRESH_S = 0.1
"""How often `show` is worth calling."""

_LINE_EVERY_S = 1.0
_BAR_CELLS = 12
_WIDTH = 76
_WIDTH_WITHOUT_BAR = 42


class Panel:
    """A context manager. It draws only when `show` is called, and has no thread of its own.

    It uses the terminal's alternate screen, because on the ordinary one a resized window wraps
    the old panel's lines, and they can no longer be erased. The last view is left behind.
    """

    def __init__(self) -> None:
        self._console = console()
        is_live = self._console.is_terminal and not self._console.is_dumb_terminal
        self._live = (
            Live(console=self._console, screen=True, auto_refresh=False, redirect_stderr=False)
            if is_live
            else None
        )
        self._exits = ExitStack()
        self._warnings = io.StringIO()
        self._shown: Status | None = None
        self._printed = Status("")
        self._notices: tuple[str, ...] = ()

    def __enter__(self) -> "Panel":
        if self._live:
            self._exits.enter_context(self._live)
            if sys.stderr.isatty():
                # What is written to the alternate screen would be lost with it.
                self._exits.enter_context(redirect_stderr(self._warnings))
        return self

    def __exit__(self, *_: object) -> None:
        # The terminal may be gone, if closing it is what ended the flight.
        with suppress(OSError):
            self._exits.close()
            if self._shown:
                self._console.print(_draw(self._shown, self._console))
            print(self._warnings.getvalue(), end="", file=sys.stderr, flush=True)

    def show(self, status: Status) -> None:
        if self._live:
            self._shown = status
            self._live.update(_draw(status, self._console), refresh=True)
        else:
            self._print_changes(status)

    def follow(self, flight: "Flight") -> None:
        """Show a flight until it ends."""
        while not flight.ended:
            time.sleep(REFRESH_S)
            flight.wait_for_change()
            self.show(flight.status)

    def _print_changes(self, status: Status) -> None:
        for notice in status.notices:
            if notice not in self._notices:
                warn(notice)
        self._notices = status.notices
        is_due = status.steering and abs(status.time_s - self._printed.time_s) >= _LINE_EVERY_S
        if is_due or status.message != self._printed.message:
            print(status, flush=True)
            self._printed = status


def _draw(status: Status, screen: Console) -> RenderableType:
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="dim", no_wrap=True)
    facts.add_column()
    facts.add_row("Status", Text(printable(status.message), _colour(status)))
    facts.add_row("Target", Text(printable(status.target)))
    if status.navball:
        heading, pitch, roll = status.navball
        facts.add_row(
            "Attitude",
            f"heading {round(heading, 1) % 360:5.1f}°   "
            f"pitch {_signed(pitch, 1):>5}°   roll {_signed(roll, 1):>6}°",
        )
    facts.add_row("Error", "-" if status.error_deg is None else f"{status.error_deg:.2f}°")
    facts.add_row("Delay", _delay(status))
    if status.rate_source:
        facts.add_row("Rate", f"measured on {status.rate_source}")
    if status.backoff:
        facts.add_row("Back-off", Text(status.backoff, "yellow"))
    notices = [
        Text("\n".join(map(printable, notice.split("\n"))), "yellow") for notice in status.notices
    ]
    return Frame(
        Group(facts, "", _axes(status, screen), *_gains(status), *notices),
        box=box.ROUNDED,
        title=Text(printable(status.vessel) or "autopilot", "bold"),
        subtitle=f"{status.time_s:.1f} s",
        width=_WIDTH,
    )


def _colour(status: Status) -> str:
    if not status.steering:
        return "bold yellow"
    is_on_target = status.error_deg is not None and status.error_deg <= SETTLED_DEG
    return "bold green" if is_on_target else "bold cyan"


def _delay(status: Status) -> str:
    parts = [f"{status.delay_s * 1000:.0f} ms round the loop"] if status.delay_s else []
    if status.latency_s is not None:
        parts.append(f"{status.latency_s * 1000:.1f} ms to answer a tick")
    return ", ".join(parts) or "-"


def _axes(status: Status, screen: Console) -> Table:
    block = "█" if screen.encoding.startswith("utf") else "#"
    # In a small window beside the game, the bars give way to the numbers.
    most_cells = max(1, min(_BAR_CELLS, (screen.width - _WIDTH_WITHOUT_BAR) // 2))
    table = Table(box=None, header_style="dim", pad_edge=False)
    table.add_column("", style="dim")
    for heading, width in (("error", 9), ("rate", 10), ("input", 5)):
        table.add_column(heading, justify="right", width=width)
    table.add_column("", no_wrap=True)
    for name in SHOWN_AXES:
        axis = AXES.index(name)
        table.add_row(
            name.capitalize(),
            f"{_signed(status.axis_error_deg[axis], 2)}°",
            f"{_signed(status.rate_deg_s[axis], 2)}°/s",
            _signed(status.inputs[axis], 2),
            _bar(status.inputs[axis], block, most_cells),
        )
    return table


def _gains(status: Status) -> list[RenderableType]:
    """The gains in force. The plain law has one loop, and so no gains for the rate."""
    loops = {"angle kp, ki, kd": status.angle_gains, "rate kp, ki, kd": status.rate_gains}
    if not any(map(any, status.rate_gains)):
        loops = {"kp, ki, kd": status.angle_gains}
    if not any(any(map(any, gains)) for gains in loops.values()):
        return []
    table = Table(box=None, header_style="dim", pad_edge=False)
    table.add_column("Gains", style="dim")
    for heading in loops:
        table.add_column(heading)
    for name in SHOWN_AXES:
        axis = AXES.index(name)
        cells = (", ".join(_figure(term[axis]) for term in gains) for gains in loops.values())
        table.add_row(name.capitalize(), *cells)
    return ["", table]


def _figure(gain: float) -> str:
    return f"{gain:.0f}" if gain >= 100 else f"{gain:.3g}"


def _signed(value: float, decimals: int) -> str:
    """Never -0.00, which would make the sign flicker on target."""
    return f"{round(value, decimals) + 0.0:+.{decimals}f}"


def _bar(value: float, block: str, most_cells: int) -> Text:
    cells = round(min(abs(value), 1.0) * most_cells) if math.isfinite(value) else 0
    filled = (block * cells, "red" if cells == most_cells else "cyan")
    rest, empty = ("·" * (most_cells - cells), "dim"), ("·" * most_cells, "dim")
    if value < 0:
        return Text.assemble(rest, filled, "|", empty)
    return Text.assemble(empty, "|", filled, rest)
