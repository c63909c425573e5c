"""Stochastic models of a signal on a ring, and a virtual microscope to film them."""
