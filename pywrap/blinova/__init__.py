"""From a real weather analysis to a verified forecast in one command."""

import importlib
from typing import TYPE_CHECKING, Any

from blinova.errors import BlinovaError, InputError, RunError
from blinova.models.registry import CALCULATIONS as _CALCULATIONS

if TYPE_CHECKING:
    from blinova.charts.isolines import Isolines, isolines
    from blinova.formats.fields import open_fields
    from blinova.models.physics_alone import column_physics
    from blinova.models.runoff_frequency.distribution import kritsky_menkel
    from blinova.porting.comparison import compare
    from blinova.runner.many.hindcasting import hindcast
    from blinova.runner.model import Model
    from blinova.runner.running import run
    from blinova.verification import verify

__version__ = "0.1.0"

# Each name is imported at its first use, so that `blinova --help` loads none of the large libraries.
_HOMES = {
    "Isolines": "charts.isolines",
    "Model": "runner.model",
    "column_physics": "models.physics_alone",
    "compare": "porting.comparison",
    "hindcast": "runner.many.hindcasting",
    "isolines": "charts.isolines",
    "kritsky_menkel": "models.runoff_frequency.distribution",
    "open_fields": "formats.fields",
    "run": "runner.running",
    "verify": "verification",
}
__all__ = [
    "BlinovaError",
    "InputError",
    "Isolines",
    "Model",
    "RunError",
    "column_physics",
    "compare",
    "hindcast",
    "isolines",
    "kritsky_menkel",
    "open_fields",
    "run",
    "verify",
]
__all__.extend(_CALCULATIONS)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        value = getattr(importlib.import_module(f"blinova.{_HOMES[name]}"), name)
    elif name in _CALCULATIONS:
        value = importlib.import_module("blinova.runner.calculating").as_function(name)
    else:
        raise AttributeError(f"module 'blinova' has no attribute '{name}'")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
