"""The window."""

from meinhardt_gui.blas import use_one_thread

use_one_thread()
