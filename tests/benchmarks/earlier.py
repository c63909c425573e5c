"""An earlier commit's source, so that its speed can be measured in the same run as today's."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def checked_out(commit, folder):
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tree:
        tree.extractall(folder / "earlier", filter="data")
    return folder / "earlier"


def printed(source, program, *arguments):
    """The numbers that a program prints in a fresh process, with the package taken from `source`."""
    alone = {**os.environ, "PYTHONPATH": str(source), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return [*map(float, subprocess.check_output([sys.executable, "-P", "-c", program, *arguments], env=alone).split())]
