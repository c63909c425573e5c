"""Diffusion from the recovery after a bleach, or from the spread after a photoactivation."""
