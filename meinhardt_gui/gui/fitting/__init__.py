"""The Fit workspace: a cell beside simulations, and a model fitted to it."""
