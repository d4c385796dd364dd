"""Craft built as the game builds them: rigid parts on springy joints, moved by MuJoCo.

`blueprint` is the craft file, `joints` makes a MuJoCo model of it and `structure` moves that.
`fittings` gives the forces of the actuators and the air, and `assembly` is the whole vessel.
"""

import importlib.util

from autopilot.errors import InputError


def require_mujoco() -> None:
    if importlib.util.find_spec("mujoco") is None:
        raise InputError(
            "Craft that are built from parts need MuJoCo, which is not installed. In the "
            'project\'s folder, run: python -m pip install ".[parts]"'
        )
