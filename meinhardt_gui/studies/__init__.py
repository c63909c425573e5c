"""Monte Carlo over simulation and estimation."""
