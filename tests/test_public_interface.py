import subprocess
import sys

import meinhardt_gui

RELEASED = (
    "Estimate EstimateSettings Kymograph MeinhardtError Microscope Parameters ReadOptions estimate film load simulate"
)


def test_every_released_name_is_still_there():
    assert set(RELEASED.split()) <= set(meinhardt_gui.__all__)
    for name in set(meinhardt_gui.__all__) - {"__version__"}:
        assert getattr(meinhardt_gui, name).__name__ == {"Kymograph": "Recording"}.get(name, name)


def test_the_command_line_starts_without_the_heavy_libraries():
    script = "import sys, meinhardt_gui.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numba", "matplotlib", "PySide6", "skimage"} & set(loaded)
