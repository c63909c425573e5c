"""A Kymograph in, an Estimate out."""
