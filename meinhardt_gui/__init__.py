"""Measure how fast a signal spreads around a cell.

The names in `__all__` are the public interface and are kept for good. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from meinhardt_gui.version import __version__

if TYPE_CHECKING:
    from meinhardt_gui.errors import MeinhardtError
    from meinhardt_gui.estimation.estimate import estimate
    from meinhardt_gui.estimation.result import Estimate
    from meinhardt_gui.estimation.settings import EstimateSettings
    from meinhardt_gui.kymograph import Kymograph
    from meinhardt_gui.loading import load
    from meinhardt_gui.readers.options import ReadOptions
    from meinhardt_gui.simulation.microscope import Microscope, film
    from meinhardt_gui.simulation.parameters import Parameters
    from meinhardt_gui.simulation.run import simulate

__all__ = [
    "Estimate",
    "EstimateSettings",
    "Kymograph",
    "MeinhardtError",
    "Microscope",
    "Parameters",
    "ReadOptions",
    "__version__",
    "estimate",
    "film",
    "load",
    "simulate",
]

_HOMES = {
    "Estimate": "estimation.result",
    "EstimateSettings": "estimation.settings",
    "Kymograph": "kymograph",
    "MeinhardtError": "errors",
    "Microscope": "simulation.microscope",
    "Parameters": "simulation.parameters",
    "ReadOptions": "readers.options",
    "estimate": "estimation.estimate",
    "film": "simulation.microscope",
    "load": "loading",
    "simulate": "simulation.run",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the window and the command line start without the numerics."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
