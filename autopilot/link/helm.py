"""A vessel's inputs and its SAS: taking them, and handing them back."""

import math
from typing import Any

from autopilot.link.server import Call, Server
from autopilot.signals import ZERO
from frames import Vector3, ksp

# On a slow link, updates from before SAS went off keep arriving for a while.
SAS_OFF_WITHIN_TICKS = 25


class Helm:
    """It outlives vessels and connections, so that SAS is put back whatever came between.

    Nothing is written to a vessel before the first `send`.
    """

    def __init__(self) -> None:
        self.player_has_sas = False
        self.owes_sas = False
        """Whether SAS was on when we took over."""
        self._server: Server | None = None
        self._control: Any = None
        self._is_taken = False
        self._inputs = ZERO
        self._sas_is_on = False
        self._ticks_to_ignore_sas = 0

    def attach(self, server: Server, control: Any) -> None:
        self._server, self._control, self._is_taken = server, control, False
        self._set_inputs = [server.setter(control, name) for name in ksp.Controls._fields]
        self._set_sas = server.setter(control, "sas")

    def watch_sas(self, is_on: bool) -> None:
        """Call it on each tick. SAS that was on before we took over is not the player's wish."""
        self._sas_is_on = is_on
        if not is_on:
            self.player_has_sas, self._ticks_to_ignore_sas = False, 0
        elif self._is_taken:
            self._ticks_to_ignore_sas -= 1
            self.player_has_sas = self._ticks_to_ignore_sas < 0

    def send(self, inputs: Vector3) -> None:
        calls = self._input_calls(inputs)
        if not self._is_taken and self._sas_is_on and not self.player_has_sas:
            calls.insert(0, self._set_sas(False))
            self.owes_sas, self._ticks_to_ignore_sas = True, SAS_OFF_WITHIN_TICKS
        self._is_taken, self._inputs = True, inputs
        self._post(calls)

    def repeat(self) -> None:
        if self._is_taken:
            self._post(self._input_calls(self._inputs))

    def zero(self) -> None:
        self._inputs = ZERO
        self.repeat()

    def hand_back(self) -> None:
        """Zero the inputs, and turn SAS on if we turned it off."""
        if self._control is not None and (self._is_taken or self.owes_sas):
            sas = [self._set_sas(True)] if self.owes_sas else []
            self._post(self._input_calls(ZERO) + sas)

    @property
    def is_attached(self) -> bool:
        return self._control is not None

    def detach(self, *, forget_sas: bool = False) -> None:
        """Leave the vessel alone from now on, even at the end."""
        self._control, self._is_taken = None, False
        self.owes_sas &= not forget_sas

    def _input_calls(self, inputs: Vector3) -> list[Call]:
        # The last line of defence: one NaN in the game's physics destroys the vessel.
        safe = [max(-1.0, min(1.0, value)) if math.isfinite(value) else 0.0 for value in inputs]
        values = ksp.controls_to_ksp(safe)
        return [set_input(value) for set_input, value in zip(self._set_inputs, values, strict=True)]

    def _post(self, calls: list[Call]) -> None:
        assert self._server is not None
        self._server.post(calls)
