import io
import re
import sys

import pytest

from autopilot.cli.terminal import spell_out_missing_symbols
from support.cli import run_cli


@pytest.mark.parametrize("command", ["", "fly", "replay", "tune", "convert", "config init"])
def test_help_shows_no_python_types(command):
    text = run_cli(*command.split(), "--help").out
    assert "Usage" in text
    assert not re.search(r"<(bool|str|int|float|path|list)", text, re.IGNORECASE)


def test_symbols_that_a_code_page_lacks_are_spelt_out(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    spell_out_missing_symbols()
    print("╭─╮ c⁻¹·d ≈ 2π − 5° Łódź 船", end="", flush=True)
    expected = "+-+ c^-¹·d ~ 2pi - 5° \\u0141ódz \\u8239"
    assert stream.buffer.getvalue().decode("cp1252") == expected
