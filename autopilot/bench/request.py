"""What every benchmark is asked, and what it answers. The command line prints the answer."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from autopilot.config.model import Config
from autopilot.errors import InputError
from autopilot.text import printable, suggestion
from autopilot.tuning.pool import pooled_map

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
# Starting the other processes takes as long as a few flights do.
_LEAST_WORTH_A_POOL = 5


class Table(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


class Scorecard(NamedTuple):
    data: dict[str, Any]
    """What `--json` prints."""
    tables: Sequence[Table] = ()
    lines: Sequence[str] = ()
    has_failed: bool = False
    """Whether it found a fault in the program, as against a poor figure."""


def _unwatched(results: Iterable[Any], count: int) -> Iterable[Any]:
    return results


@dataclass(frozen=True)
class Request:
    config: Config = field(default_factory=Config)
    only: Sequence[str] = ()
    """Names of flights, or numbers of draws, to fly instead of all."""
    is_brief: bool = False
    """Whether to do just enough to show that the benchmark works."""
    root_rate_only: bool = False
    through_krpc: bool = False
    count: int = 0
    """Of draws, or of minutes."""
    seed: int = 0
    watch: Callable[[Iterable[Any], int], Iterable[Any]] = _unwatched
    """Passes the results through as they come, as a progress bar does."""

    def chosen(self, names: Collection[str], briefly: Sequence[str]) -> list[str]:
        for name in self.only:
            if name.lower() not in names:
                raise InputError(
                    printable(f"No flight is named '{name}'. {suggestion(name, names)}")
                )
        asked = dict.fromkeys(name.lower() for name in self.only)
        return list(asked or (briefly if self.is_brief else names))

    def each(self, work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        """Do the work for each item, on two cores where that pays."""
        if len(items) < _LEAST_WORTH_A_POOL or self.through_krpc:
            return self.in_turn(work, items)
        with pooled_map() as mapper:
            return list(self.watch(mapper(work, items), len(items)))

    def in_turn(self, work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        return list(self.watch(map(work, items), len(items)))


def shown(value: float | None, digits: int = 2, missing: str = "never") -> str:
    return missing if value is None else f"{value:.{digits}f}"
