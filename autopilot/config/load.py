"""Load a config file or profile, with the files that it extends."""

from collections.abc import Callable
from pathlib import Path

from pydantic import Field

from autopilot.config.model import Config
from autopilot.config.names import PROFILES
from autopilot.config.read import Source, at_line, locate, parse_model, read_bytes
from autopilot.errors import InputError
from autopilot.files import BUNDLED_CONFIGS

MAX_FILES = 8

_PROFILE_FILES = {name: BUNDLED_CONFIGS / f"{name}.yaml" for name in PROFILES}


class ConfigFile(Config):
    """Settings for ksp-autopilot. Every key is optional."""

    extends: str | None = Field(
        default=None,
        min_length=1,
        description=f"Start from a profile ({', '.join(PROFILES)}) or from a file, named relative "
        "to this one. Keys here win, so delete those that you want to inherit.",
        examples=list(PROFILES),
    )


def load_config(source: Source | None) -> Config:
    """The config in a file or a bundled profile, or the default for None."""
    return Config() if source is None else load_file(locate_config(source))


def locate_config(source: Source, folder: Path = Path()) -> Path:
    return locate(source, _PROFILE_FILES, "profile", folder)


def load_file(
    path: Path, read: Callable[[Path], bytes] = read_bytes, children: tuple[Path, ...] = ()
) -> Config:
    """The config in one file, laid over what it extends. `children` extend this file."""
    file, lines = parse_model(read(path), path, ConfigFile)
    base = Config()
    if file.extends is not None:
        chain = (*children, path)
        try:
            parent = _locate_parent(file.extends, chain)
        except InputError as error:
            raise InputError(at_line(path, lines[("extends",)], f"extends: {error}")) from None
        base = load_file(parent, read, chain)
    changes = file.model_dump(exclude_unset=True, exclude={"extends"})
    return base.updated(changes | {"overrides": base.overrides + file.overrides})


def _locate_parent(name: str, chain: tuple[Path, ...]) -> Path:
    # A config written on Windows must open elsewhere too.
    parent = locate_config(name.replace("\\", "/"), chain[-1].parent)
    if parent.resolve() in (path.resolve() for path in chain):
        circle = " -> ".join(path.name for path in (*chain, parent))
        raise InputError(f"these files go in a circle: {circle}. Remove one 'extends'.")
    if len(chain) >= MAX_FILES:
        raise InputError(f"more than {MAX_FILES} files extend each other. Merge some of them.")
    return parent
