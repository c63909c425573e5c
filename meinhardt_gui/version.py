"""The version that reports and saved files are stamped with."""

__version__ = "1.0.0"
