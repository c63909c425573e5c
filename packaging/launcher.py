"""The script behind both programs of a bundle, which it tells apart by their names."""

import multiprocessing
import os
import sys
from pathlib import Path

import platformdirs

from meinhardt_gui.version import __version__

multiprocessing.freeze_support()

# PyInstaller gives matplotlib a new folder at every start, which would have it list the computer's fonts each time.
os.environ["MPLCONFIGDIR"] = str(platformdirs.user_cache_path("meinhardt") / __version__ / "matplotlib")

if sys.platform.startswith("linux"):
    # The loader has already read this, and the file manager or PDF viewer that we start must not get our libraries.
    os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")
    if not os.environ["LD_LIBRARY_PATH"]:
        del os.environ["LD_LIBRARY_PATH"]

# A program without a console has no streams on Windows.
sys.stdout = sys.stdout or Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
sys.stderr = sys.stderr or Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115

if Path(sys.executable).stem == "meinhardt":
    from meinhardt_gui.cli.main import main
else:
    from meinhardt_gui.gui.app import main

sys.exit(main())
