"""Settings: their models, and the YAML files that hold them."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from autopilot.config.load import load_config
    from autopilot.config.model import Config
    from autopilot.config.read import read_model
    from autopilot.config.watch import ConfigWatcher
    from autopilot.config.write import config_to_yaml
else:
    _MODULES = {
        "Config": "model",
        "ConfigWatcher": "watch",
        "config_to_yaml": "write",
        "load_config": "load",
        "read_model": "read",
    }

    def __getattr__(name: str) -> object:
        """Import on first use, so that `names` loads without pydantic."""
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


__all__ = ["Config", "ConfigWatcher", "config_to_yaml", "load_config", "read_model"]
