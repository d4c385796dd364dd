"""Reaction wheels that are set to "SAS only". kRPC counts their torque, but they ignore us."""

from typing import Any

from autopilot.link import procedure_table as table
from autopilot.link.calls import Job, in_turns, or_none, skip
from autopilot.link.procedure_table import Call
from autopilot.signals import ZERO
from frames import ksp

LOOK_EVERY_TICKS = 100
_MODULE, _MODE_FIELD, _SAS_ONLY = "ModuleReactionWheel", "actuatorModeCycle", "1"


class SasOnlyWheels:
    """kRPC has no property for a wheel's mode, so it is read from the part's module."""

    def __init__(self) -> None:
        self.count = 0
        self.torque_n_m = ZERO

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.count:
            return ()
        wheels = "1 reaction wheel is" if self.count == 1 else f"{self.count} reaction wheels are"
        return (
            f'{wheels} set to "SAS only", which ignores the autopilot. Right-click the part and '
            'set its wheels to "Normal".',
        )

    def watch(self, parts: int, protocol: int) -> Job[None]:
        (modules,) = yield [table.PARTS_MODULES_NAMED(parts, _MODULE)]
        get_mode: dict[int, Call] = {}
        for module in filter(None, or_none(modules) or ()):
            if call := (yield from _mode_call(module, protocol)):
                get_mode[module] = call
        while True:
            modes = yield from in_turns(get_mode.values())
            found: list[Any] = [
                module for module, mode in zip(get_mode, modes, strict=True) if mode == _SAS_ONLY
            ]
            for step in (table.MODULE_PART, table.PART_WHEEL, table.ONE_WHEEL_TORQUE):
                values = yield from in_turns(map(step, found))
                found = [value for value in values if or_none(value)]
            self.count = len(found)
            self.torque_n_m = ksp.per_axis_from_ksp(
                sum(abs(pair[0][axis]) for pair in found) for axis in range(3)
            )
            if not any(map(or_none, modes)):
                return
            yield from skip(LOOK_EVERY_TICKS)


def _mode_call(module: int, protocol: int) -> Job[Call | None]:
    if protocol == 0:
        return table.MODULE_FIELD_BEFORE_0_7(module, _MODE_FIELD)
    (fields,) = yield [table.MODULE_FIELDS(module)]
    fields = list(filter(None, or_none(fields) or ()))
    names = yield from in_turns(map(table.FIELD_NAME, fields))
    return table.FIELD_VALUE(fields[names.index(_MODE_FIELD)]) if _MODE_FIELD in names else None
