"""A vessel's inputs and its SAS: taking them, and handing them back."""

import itertools
import math
import operator

from autopilot.link import procedure_table as table
from autopilot.link.calls import Server
from autopilot.link.procedure_table import Call
from autopilot.matrices import triple
from autopilot.signals import ZERO
from frames import Vector3, ksp

# On a slow link, updates from before SAS went off keep arriving for a while.
SAS_OFF_WITHIN_TICKS = 25

Axes = tuple[bool, bool, bool]
NO_AXES: Axes = (False, False, False)


class InputWriter:
    """It outlives vessels and connections, so that SAS is put back whatever came between.

    Nothing is written to any vessel before the first `send`.
    """

    def __init__(self, *, holds_sas_off: bool = False) -> None:
        """`holds_sas_off` is as kRPC's own autopilot does: SAS gives way, and stays off."""
        self.player_has_sas = False
        self.owes_sas = False
        """Whether SAS was on when we took over."""
        self._holds_sas_off = holds_sas_off
        self._server: Server | None = None
        self._has_written = False
        self._is_taken = False
        self._inputs = ZERO
        self._unwritten = NO_AXES
        self._manual_axes = NO_AXES
        self._sas_is_on = False
        self._ticks_to_ignore_sas = 0

    def attach(self, server: Server, control: int) -> None:
        self._server, self._control, self._is_taken, self._inputs = server, control, False, ZERO
        setters = (table.SET_PITCH, table.SET_ROLL, table.SET_YAW)
        self._setters = [setter(control, 0.0) for setter in setters]

    def detach(self, *, forget_sas: bool = False) -> None:
        """Leave the vessel alone from now on, even at the end."""
        self._server, self._is_taken = None, False
        self.owes_sas &= not forget_sas

    @property
    def is_attached(self) -> bool:
        return self._server is not None

    def watch_sas(self, is_on: bool) -> None:
        """Call it on each tick. SAS that was on before we took over is not the player's wish."""
        self._sas_is_on = is_on
        if not is_on:
            self.player_has_sas, self._ticks_to_ignore_sas = False, 0
        elif self._is_taken and not self._holds_sas_off:
            self._ticks_to_ignore_sas -= 1
            self.player_has_sas = self._ticks_to_ignore_sas < 0

    def send(self, inputs: Vector3, manual_axes: Axes) -> None:
        """A manual axis is zeroed once and then left alone, since another script may write it."""
        self._unwritten = NO_AXES
        if any(manual_axes):
            roll, pitch, yaw = map(operator.and_, self._manual_axes, manual_axes)
            self._unwritten = (roll, pitch, yaw)
            inputs = triple([0.0 if m else v for v, m in zip(inputs, manual_axes, strict=True)])
        self._inputs, self._manual_axes = inputs, manual_axes
        sas = []
        if self._holds_sas_off:
            if self._sas_is_on and not all(manual_axes):
                sas = [table.SET_SAS(self._control, False)]
        elif not self._is_taken and self._sas_is_on and not self.player_has_sas:
            sas = [table.SET_SAS(self._control, False)]
            self.owes_sas, self._ticks_to_ignore_sas = True, SAS_OFF_WITHIN_TICKS
        self._is_taken = self._has_written = True
        self._post(sas + self._input_calls())

    def repeat(self) -> None:
        if self._has_written:
            self._post(self._input_calls())

    def zero(self) -> None:
        self._inputs = ZERO
        self.repeat()

    def hand_back(self) -> None:
        """Zero the inputs, and turn SAS on if we turned it off."""
        self._inputs = ZERO
        if self.is_attached and (self._is_taken or self.owes_sas):
            sas = [table.SET_SAS(self._control, True)] if self.owes_sas else []
            self._post(self._input_calls() + sas)

    def _input_calls(self) -> list[Call]:
        # The last line of defence: one NaN in the game's physics destroys the vessel.
        safe = [max(-1.0, min(1.0, each)) if math.isfinite(each) else 0.0 for each in self._inputs]
        calls = list(map(Call.with_float, self._setters, ksp.controls_to_ksp(safe)))
        if any(self._unwritten):
            is_written = ksp.controls_to_ksp(not each for each in self._unwritten)
            return list(itertools.compress(calls, is_written))
        return calls

    def _post(self, calls: list[Call]) -> None:
        if self._server is not None:
            self._server.post(calls)
