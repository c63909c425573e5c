"""The command line."""

from meinhardt_gui.blas import use_one_thread

use_one_thread()
