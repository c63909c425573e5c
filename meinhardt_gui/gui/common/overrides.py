"""Python methods that Qt calls."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def qt_override(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Mark a method that overrides one of Qt's, so that a fault in it gives a message and not a crash.

    Python 3.11 builds some exceptions only when they are caught, and PySide crashes on one that is not yet built.
    """

    @wraps(method)
    def caught_and_raised(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            return method(*args, **kwargs)
        except Exception:
            raise

    return caught_and_raised
