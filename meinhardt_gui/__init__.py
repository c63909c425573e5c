"""Measure how fast a signal spreads around a cell."""
