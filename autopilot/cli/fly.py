"""`autopilot fly`."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from autopilot.cli import flags
from autopilot.cli.output import ConfigOption, ForceFlag, warn
from autopilot.errors import InputError
from autopilot.files import check_not_source
from autopilot.guidance import Target

app = typer.Typer()

_Duration = Annotated[
    float | None, typer.Option(metavar="S", help="End after this many seconds of game time.")
]
_Record = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Record the flight to a CSV file.")
]


@app.command()
def fly(
    mode: flags.ModeArgument = None,
    frame: flags.FrameOption = None,
    yaw: flags.YawOption = None,
    pitch: flags.PitchOption = None,
    roll: flags.RollOption = None,
    axis: flags.AxisOption = None,
    pitch_offset: flags.PitchOffsetOption = None,
    yaw_offset: flags.YawOffsetOption = None,
    bank: flags.BankOption = None,
    max_aoa: flags.MaxAoaOption = None,
    max_lean: flags.MaxLeanOption = None,
    yaw_rate: flags.YawRateOption = None,
    pitch_rate: flags.PitchRateOption = None,
    roll_rate: flags.RollRateOption = None,
    manual: flags.ManualOption = None,
    config: ConfigOption = None,
    address: flags.AddressOption = None,
    rpc_port: flags.RpcPortOption = None,
    stream_port: flags.StreamPortOption = None,
    reconnect: flags.ReconnectFlag = False,
    sim: flags.SimOption = None,
    duration: _Duration = None,
    record: _Record = None,
    force: ForceFlag = False,
) -> None:
    """Point the active vessel, until Ctrl-C. With no mode and no angles, hold it still."""
    from autopilot.cli.session import game_or_sim, show_flight
    from autopilot.flight.config_changes import connection_changes, target_changes
    from autopilot.flight.fly_job import FlyJob

    if duration is not None and not 0 < duration < math.inf:
        raise InputError(f"--duration must be more than 0 seconds, not {duration:g}.")
    if record:
        check_not_source(record, *map(Path, filter(None, (config, sim))))
    keys: dict[str, Any] = {
        "mode": mode,
        "frame": frame,
        "yaw": yaw,
        "pitch": pitch,
        "roll": roll,
        "axis": axis,
        "pitch_offset": pitch_offset,
        "yaw_offset": yaw_offset,
        "bank": bank,
        "max_aoa": max_aoa,
        "max_lean": max_lean,
        "yaw_rate": yaw_rate,
        "pitch_rate": pitch_rate,
        "roll_rate": roll_rate,
        "manual": ",".join(manual) if manual else None,
    }
    # Its messages suit a flag better than the config's would.
    for warning in Target.of(**keys).warnings:
        warn(warning)
    target = target_changes(**keys)
    connection = connection_changes(address, rpc_port, stream_port, reconnect or None)
    with game_or_sim(connection, sim) as connection:
        changes, is_sim = target | connection, sim is not None
        show_flight(FlyJob(config, changes, duration, record, force=force, is_sim=is_sim))
