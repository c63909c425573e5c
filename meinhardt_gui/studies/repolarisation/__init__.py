"""The time to repolarisation over a grid of two parameters."""
