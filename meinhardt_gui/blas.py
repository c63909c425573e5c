"""The linear algebra library's threads."""

import os


def use_one_thread() -> None:
    """For our own programs, before NumPy is imported. Their matrices are small, and their workers need the cores."""
    for variable in "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS":
        os.environ.setdefault(variable, "1")
