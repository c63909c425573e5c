"""Diffusivity from how fast waves around the contour fade, with the camera in the model."""
