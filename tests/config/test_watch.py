"""The watcher, on a clock that the test turns."""

import os

import pytest

from autopilot.config import Config, ConfigWatcher
from autopilot.errors import InputError
from support.yaml_files import refusal, save

GOOD = "# Mine\nlimits:\n  max_rate_deg_s: 25\n  braking: 0.55\n"
CHANGED = GOOD.replace("25", "35")


class Watch:
    def __init__(self, source):
        self.now_s = 0.0
        self.watcher = ConfigWatcher(source, lambda: self.now_s)

    def run(self, seconds):
        """Poll five times a second. Returns each new rate limit and each message."""
        events = []
        for _ in range(round(seconds * 5)):
            self.now_s += 0.2
            try:
                if config := self.watcher.poll():
                    events.append(config.limits.max_rate_deg_s)
            except InputError as error:
                events.append(str(error))
        return events


@pytest.fixture
def watch(tmp_path):
    return Watch(save(tmp_path, GOOD))


def test_a_save_is_applied_once_within_a_second(tmp_path, watch):
    assert watch.run(2) == []
    before = (tmp_path / "my.yaml").stat()
    # The same size and time, as on a disk with a coarse clock.
    os.utime(save(tmp_path, CHANGED), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert watch.run(0.8) == [35]
    assert watch.run(2) == []
    assert watch.watcher.config.limits.max_rate_deg_s == 35


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("limits: {braking: 2}\n", "line 1: limits.braking"),
        ("limits: {braking: 0.", "not valid YAML"),
        ("", "it is empty"),
        ("# Mine\n", "before its first key"),
        ("# Mine\nlimits:\n", "line 2: the file looks half-written"),
        (GOOD[: GOOD.index("5")], "middle of this line"),
        (CHANGED[:-2], "line 4: the file looks half-written"),
        (CHANGED.encode("utf-16")[:-4], "middle of this line"),
        (None, "Could not read"),
    ],
)
def test_a_broken_save_is_reported_once_and_the_last_good_config_stays(
    tmp_path, watch, content, words
):
    good = watch.watcher.config
    if content is None:
        (tmp_path / "my.yaml").unlink()
    else:
        save(tmp_path, content)
    (message,) = watch.run(4)
    assert words in message
    assert watch.watcher.config == good
    save(tmp_path, CHANGED)
    assert watch.run(0.8) == [35]


def test_each_broken_save_is_reported(tmp_path, watch):
    for braking in (2, 3):
        save(tmp_path, f"limits: {{braking: {braking}}}\n")
        (message,) = watch.run(2)
        assert f"but is {braking}" in message


@pytest.mark.parametrize(
    "content",
    [
        GOOD.rstrip(),
        GOOD.replace("0.55", "0.5"),
        GOOD.replace("0.55\n", "0.6"),
        GOOD.replace("  braking: 0.55\n", ""),
        GOOD + "target:\n  # mode: sun\n",
        GOOD + "# Next:",
    ],
)
def test_a_finished_edit_is_not_taken_for_half_a_file(tmp_path, watch, content):
    save(tmp_path, content)
    assert watch.run(2) == [25]


def test_a_slow_save_is_applied_only_when_whole(tmp_path, watch):
    for end in range(0, len(CHANGED), 3):
        save(tmp_path, CHANGED[:end])
        assert watch.run(0.2) == []
    save(tmp_path, CHANGED)
    assert watch.run(2) == [35]


def test_a_save_that_moves_the_file_away_for_a_moment_is_not_reported(tmp_path, watch):
    (tmp_path / "my.yaml").rename(tmp_path / "my.yaml~")
    assert watch.run(0.6) == []
    save(tmp_path, CHANGED)
    assert watch.run(2) == [35]


def test_a_parent_is_watched_for_as_long_as_it_is_named(tmp_path, watch):
    save(tmp_path, "extends: base.yaml\n")
    (message,) = watch.run(2)
    assert "There is no file" in message
    save(tmp_path, "limits: {max_rate_deg_s: 1}\n", "base.yaml")
    assert watch.run(1) == [1]
    save(tmp_path, "limits: {max_rate_deg_s: 2}\n", "base.yaml")
    assert watch.run(1) == [2]
    save(tmp_path, GOOD)
    assert watch.run(1) == [25]
    (tmp_path / "base.yaml").unlink()
    assert watch.run(2) == []


@pytest.mark.parametrize("source", [None, "default"])
def test_without_a_file_of_the_users_nothing_changes(source):
    watch = Watch(source)
    assert watch.run(2) == []
    assert watch.watcher.config == Config()


def test_a_file_that_is_broken_at_the_start_is_refused(tmp_path):
    assert "line 1" in refusal(ConfigWatcher, save(tmp_path, "limits: 5"))
