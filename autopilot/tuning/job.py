"""One run of `autopilot tune`: get a model, search on it, and write the files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from autopilot.config import config_to_yaml, load_config
from autopilot.config.model import Config
from autopilot.files import check_not_source, check_output, write_output
from autopilot.recording.flight import load_flight
from autopilot.recording.options import LogOptions
from autopilot.sim.craft import craft_to_yaml, load_craft
from autopilot.tuning.identify.identified import identify_or_use_report
from autopilot.tuning.results import model_summary, tuning_summary
from autopilot.tuning.search.choice import search
from autopilot.tuning.search.goals import Goal
from autopilot.tuning.search.knobs import flying_part, with_flying_part
from autopilot.tuning.vessel_model import VesselModel, model_of_craft, model_of_fit

Summary = dict[str, Any]
Describe = Callable[[Summary], list[str]]
"""Puts a summary into words, which head the file that it belongs to."""

NO_FUEL = (
    "This vessel turns without RCS, so it burns no fuel to turn and the goal 'fuel' does not "
    "apply. It is tuned as for 'balanced'."
)


class TuneJob:
    """Call one of the `model_...` methods, and then `finish`."""

    def __init__(self, output: Path, goal: Goal, config: str | None, *, force: bool) -> None:
        self._output, self._goal, self._force = output, goal, force
        self.start = None if config is None else load_config(config)
        self.notices: list[str] = []
        self._craft_file = output.parent / f"{output.stem}.craft.yaml"
        self._files: dict[str, str | None] = dict.fromkeys(("craft_file", "recording"))
        self._stage: int | None = None
        self._knows_start = True

    def prepare_test_flight(self, sim: str | None) -> Path:
        """Check every output before the vessel is touched. Returns where to record."""
        path = self._output.parent / f"{self._output.stem}.flight.csv"
        self._check_outputs(Path(sim or ""), self._output, self._craft_file, path)
        self.start = self.start or Config()
        return path

    def model_craft(self, source: str) -> Summary:
        self._check_outputs(Path(source), self._output)
        return self._adopt(model_of_craft(load_craft(source), self.start or Config()))

    def model_recording(self, path: Path, options: LogOptions, describe: Describe) -> Summary:
        self._check_outputs(path, self._output, self._craft_file)
        flight = load_flight(path, options)
        if self.start is None and flight.format_version is None:
            # The script that wrote the log has a PID of its own, with gains that it does not give.
            self.start, self._knows_start = Config(law="plain"), False
        fitted = identify_or_use_report(flight, self.start)
        last = fitted.rows[-1]
        # The target and the connection of that one flight came from its flags as likely as not.
        blank = {"target": Config().target, "connection": Config().connection}
        self.start = self.start or flight.config_at(last).model_copy(update=blank)
        self._stage = int(flight.stage[last]) if flight.format_version else None
        self.notices += flight.notices
        summary = self._adopt(model_of_fit(fitted, self.start))
        header = "\n".join([f"Fitted to {path.name}.", *describe(summary)])
        craft_yaml = craft_to_yaml(fitted.craft_to_tune, header)
        write_output(self._craft_file, craft_yaml, force=self._force)
        self._files = {"craft_file": str(self._craft_file), "recording": str(path)}
        return summary

    def finish(self, describe: Describe) -> Summary:
        start, name = self.start or Config(), self._model.craft.name
        before = flying_part(start, name, self._stage)
        tuned = search(self._model, before, self._goal, may_keep=self._knows_start)
        result = model_summary(self._model) | {"goal": self._goal.name}
        result |= tuning_summary(tuned, knows_start=self._knows_start)
        result |= {"output": str(self._output), **self._files, "notices": self.notices}
        config = with_flying_part(start, tuned.after.config, name, self._stage)
        header = "\n".join(["From `autopilot tune`.", "", *describe(result)])
        write_output(self._output, config_to_yaml(config, header), force=self._force)
        return result

    def _adopt(self, model: VesselModel) -> Summary:
        self._model = model
        self.notices += model.notices
        if self._goal.saves_fuel and not model.burns_fuel:
            self.notices.append(NO_FUEL)
        return model_summary(model)

    def _check_outputs(self, source: Path, *outputs: Path) -> None:
        for output in outputs:
            check_not_source(output, source)
            check_output(output, force=self._force)
