"""Crawling cells as a perfect camera sees them, from which to render movies."""

from meinhardt_gui.simulation.amoeba import AMOEBA_SPEED
from meinhardt_gui.simulation.microscope import Microscope, film


def crawling(parameters, pace=1):
    """`pace` is a multiple of a real amoeba's."""
    speed = pace * AMOEBA_SPEED * parameters.length
    return film(
        parameters, Microscope(frame_interval=parameters.frame_interval, columns=parameters.grid, edge_speed=speed)
    )
