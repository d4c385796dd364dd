"""One run of `autopilot tune`: get a model, search on it, then write and say the result."""

import contextlib
import sys
from pathlib import Path
from typing import Any

from autopilot.cli.output import print_json, quoted, warn
from autopilot.cli.panel import Panel
from autopilot.cli.progress import progress_bar
from autopilot.cli.session import game_or_sim
from autopilot.cli.tune_text import describe_model, describe_tuning
from autopilot.config import config_to_yaml, load_config
from autopilot.config.model import Config
from autopilot.errors import FlightError, InputError
from autopilot.files import check_not_source, check_output, write_output
from autopilot.flight.exits import signals_as_exceptions
from autopilot.recording.flight import load_flight
from autopilot.recording.recorder import Recorder
from autopilot.sim.craft import Craft, craft_to_yaml, load_craft
from autopilot.text import printable
from autopilot.tuning.identify import identify
from autopilot.tuning.pattern import Pattern, pattern_config
from autopilot.tuning.pool import pooled_map
from autopilot.tuning.search.climb import Tuned, search
from autopilot.tuning.search.goals import Goal
from autopilot.tuning.search.knobs import differences, flying_part, with_flying_part
from autopilot.tuning.summary import model_summary, turns_summary


class TuneRun:
    def __init__(
        self, output: Path, goal: Goal, config: str | None, *, force: bool, as_json: bool
    ) -> None:
        self._output, self._goal, self._force, self._as_json = output, goal, force, as_json
        self._start = None if config is None else load_config(config)
        self._craft_file = output.parent / f"{output.stem}.craft.yaml"
        self._files: dict[str, Path | None] = dict.fromkeys(("craft_file", "recording"))
        self._notices: list[str] = []

    def from_craft(self, source: str) -> None:
        self._check_outputs(Path(source), self._output)
        craft = load_craft(source)
        self._tune(craft, model_summary(craft), self._start or Config(), None)

    def from_recording(self, path: Path) -> None:
        self._check_outputs(path, self._output, self._craft_file)
        flight = load_flight(path)
        model = identify(flight)
        self._notices = [*flight.notices, *model.notices]
        summary = model_summary(model.craft, model.held_out)
        header = "\n".join([f"Fitted to {path.name}.", *describe_model(summary)])
        write_output(self._craft_file, craft_to_yaml(model.craft, header), force=self._force)
        self._files = {"craft_file": self._craft_file, "recording": path}

        last = model.rows[-1]
        # The target and the connection of that one flight came from its flags as likely as not.
        blank = {"target": Config().target, "connection": Config().connection}
        start = self._start or flight.config_at(last).model_copy(update=blank)
        self._tune(model.craft, summary, start, int(flight.stage[last]))

    def from_test_flight(self, sim: str | None, connection: dict[str, Any]) -> None:
        path = self._output.parent / f"{self._output.stem}.flight.csv"
        self._check_outputs(Path(sim or ""), self._output, self._craft_file, path)
        self._start = self._start or Config()
        with game_or_sim(connection, sim) as changes:
            self._fly_pattern(pattern_config(self._start.updated(changes)), path)
        try:
            self.from_recording(path)
        except InputError as error:
            raise FlightError(f"The test pattern was flown, but: {error}") from None

    def _check_outputs(self, source: Path, *outputs: Path) -> None:
        for output in outputs:
            check_not_source(output, source)
            check_output(output, force=self._force)

    def _fly_pattern(self, config: Config, path: Path) -> None:
        with (
            contextlib.redirect_stdout(sys.stderr if self._as_json else sys.stdout),
            signals_as_exceptions(),
            Recorder(path, config, self._force) as recorder,
        ):
            pattern = Pattern(config, recorder)
            with Panel() as panel, pattern.flight as flight:
                panel.follow(flight)
        for problem in filter(None, (flight.parting_warning, recorder.problem)):
            warn(problem)
        pattern.check()

    def _tune(self, craft: Craft, model: dict[str, Any], start: Config, stage: int | None) -> None:
        if not self._as_json:
            print("\n".join(describe_model(model)), end="\n\n", flush=True)
        for notice in self._notices:
            warn(notice)
        before = flying_part(start, craft.name, stage)
        tuned = self._search(craft, before)
        changes = differences(before, tuned.config)
        result = model | {
            "goal": self._goal.name,
            "changed": bool(changes),
            "changes": {key: {"before": old, "after": new} for key, (old, new) in changes.items()},
            "keeps_margin": tuned.keeps_margin,
            "turns": turns_summary(tuned.turns),
            "output": str(self._output),
            **{key: path and str(path) for key, path in self._files.items()},
            "notices": self._notices,
        }
        lines = describe_tuning(result)
        header = "\n".join([f"From `autopilot tune`, for {printable(craft.name)}.", "", *lines])
        config = with_flying_part(start, tuned.config, craft.name, stage)
        write_output(self._output, config_to_yaml(config, header), force=self._force)
        if self._as_json:
            print_json(result)
        else:
            print("\n".join([*lines, "", *self._next_steps()]))

    def _search(self, craft: Craft, start: Config) -> Tuned:
        bar = progress_bar("Searching")
        if bar.disable:
            warn("Searching. This takes up to a minute.")
        with signals_as_exceptions(), bar, pooled_map() as mapper:
            task = bar.add_task("", total=1)
            return search(
                craft, start, self._goal, mapper, lambda share: bar.update(task, completed=share)
            )

    def _next_steps(self) -> list[str]:
        output = quoted(self._output)
        recording, craft_file = self._files["recording"], self._files["craft_file"]
        lines = [f"Wrote {output}. Next, try:", f"  autopilot fly --config {output}"]
        if recording and craft_file:
            lines[0] = f"Wrote {output}, and the model to {quoted(craft_file)}. Next, try:"
            lines.append(f"  autopilot replay {quoted(recording)} --config {output} --predict")
        return lines
