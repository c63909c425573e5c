"""The stochastic Meinhardt model on a ring, and a virtual microscope to film it."""
