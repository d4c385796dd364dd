"""A progress bar that leaves standard output, and any log file, clean."""

from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from autopilot.cli.output import console


def progress_bar(label: str) -> Progress:
    screen = console(stderr=True)
    columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    return Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal)
