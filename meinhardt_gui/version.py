"""The version that reports and saved files are stamped with."""

__version__ = "1.2.0"

REVISION = 3
"""Raised whenever an analysis changes its numbers. Results of a lower revision are marked, and kept apart in groups."""
