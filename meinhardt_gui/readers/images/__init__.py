"""Kymographs saved as pictures."""
