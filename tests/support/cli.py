"""Run the `autopilot` program in this process, as a user would from a shell."""

import contextlib
import io
import sys
from typing import NamedTuple
from unittest import mock

from autopilot.cli.app import main


class Result(NamedTuple):
    code: int
    out: str
    err: str


def run_cli(*args):
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["autopilot", *map(str, args)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return Result(code, out.getvalue(), err.getvalue())
