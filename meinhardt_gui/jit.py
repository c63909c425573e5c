"""The one way that this package compiles a function with numba."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

from meinhardt_gui.version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])


def cache_folder() -> Path | None:
    """Where compiled code is kept between starts, or None when that place cannot be written."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("meinhardt") / __version__)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def compiled(**options: Any) -> Callable[[Function], Function]:
    """Compile on first call, release the GIL, and cache in the user's folder.

    Numba notices edits only in a function's own file, so compiled functions that call each other share a module.
    The kernels are serial and run from a pool, since Numba's own threading is not safe to call from several threads.
    """
    import numba

    folder = cache_folder()
    if folder is not None:
        # The variable keeps the choice when numba reloads its configuration, and passes it to child processes.
        os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    settings = {"cache": folder is not None, "nogil": True, "error_model": "numpy", **options}
    return cast(Callable[[Function], Function], numba.njit(**settings))
