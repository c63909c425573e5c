"""Fitting a model to recordings by synthetic likelihood. docs/fitting.md has the method."""
