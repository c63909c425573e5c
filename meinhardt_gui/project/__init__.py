"""Cells, groups and settings, and the file that holds them."""
