"""Widgets and background jobs that every workspace shares."""
