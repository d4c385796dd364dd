"""Which release this is."""

from importlib import metadata


def own_version() -> str | None:
    """None in a checkout that was never installed."""
    try:
        return metadata.version("ksp-autopilot")
    except metadata.PackageNotFoundError:
        return None
