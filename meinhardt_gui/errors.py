"""Errors whose message is written for the user: it names the cause and, where there is one, the remedy."""


class MeinhardtError(Exception):
    """A problem that the user can act on. Any other exception is a fault in the program."""


class InputError(MeinhardtError):
    """A file cannot be read, or does not hold what was asked for."""


class SettingsError(MeinhardtError, ValueError):
    """A setting is out of range or does not suit the data."""


class OutputError(MeinhardtError):
    """A file cannot be written."""


class Cancelled(Exception):
    """The user stopped a long task."""
