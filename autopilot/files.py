"""What every reader and writer of a user's file needs."""

import codecs
from pathlib import Path

from autopilot.errors import FlightError, InputError

_PACKAGE_DIR = Path(__file__).parent
_INSTALLED_CONFIGS = _PACKAGE_DIR / "configs"
# A wheel carries configs/ inside the package; a checkout keeps it at the top level.
BUNDLED_CONFIGS = (
    _INSTALLED_CONFIGS if _INSTALLED_CONFIGS.is_dir() else _PACKAGE_DIR.parent / "configs"
)


def sniff_encoding(head: bytes) -> str:
    """The encoding of a file that starts with these bytes, as Windows programs save text."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in head[:2] and head[:2] != b"\0\0":
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    try:
        # Incremental, because `head` may end in the middle of a character.
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "utf-8-sig" if head.startswith(codecs.BOM_UTF8) else "cp1252"
    return "utf-8-sig"


def check_output(path: Path, *, force: bool) -> None:
    """Refuse a bad output path before any work is done for it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another.")
    if path.exists() and not force:
        raise InputError(f"{path} already exists. Choose another name, or add --force.")


def check_not_source(output: Path, *sources: Path) -> None:
    """Not even --force lets a result replace what it is made from."""
    if output.is_file() and any(each.exists() and output.samefile(each) for each in sources):
        raise InputError(f"The result would replace its source, {output}. Choose another name.")


def write_output(path: Path, text: str, *, force: bool) -> None:
    """Write a whole text file, replacing an existing one only if forced."""
    check_output(path, force=force)
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise FlightError(f"Could not write {path}: {error.strerror}.") from error
