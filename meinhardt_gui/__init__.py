"""Measure how fast a signal spreads around a cell.

The names in `__all__` are the public interface and are kept for good. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from meinhardt_gui.version import __version__

if TYPE_CHECKING:
    from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
    from meinhardt_gui.errors import Cancelled, MeinhardtError
    from meinhardt_gui.estimation.estimate import estimate
    from meinhardt_gui.estimation.result import Estimate
    from meinhardt_gui.estimation.settings import EstimateSettings
    from meinhardt_gui.loading import load
    from meinhardt_gui.progress import Monitor
    from meinhardt_gui.readers.options import ReadOptions
    from meinhardt_gui.recording import Kymograph, Recording
    from meinhardt_gui.simulation.microscope import Microscope, film
    from meinhardt_gui.simulation.parameters import Parameters
    from meinhardt_gui.simulation.run import simulate

__all__ = [
    "Cancelled",
    "CellPoint",
    "Estimate",
    "EstimateSettings",
    "Kymograph",
    "MeinhardtError",
    "Microscope",
    "Monitor",
    "OutlineSettings",
    "Parameters",
    "ReadOptions",
    "Recording",
    "__version__",
    "estimate",
    "film",
    "load",
    "simulate",
]

_HOMES = {
    "Cancelled": "errors",
    "CellPoint": "contours.settings",
    "Estimate": "estimation.result",
    "EstimateSettings": "estimation.settings",
    "Kymograph": "recording",
    "MeinhardtError": "errors",
    "Microscope": "simulation.microscope",
    "Monitor": "progress",
    "OutlineSettings": "contours.settings",
    "Parameters": "simulation.parameters",
    "ReadOptions": "readers.options",
    "Recording": "recording",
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
