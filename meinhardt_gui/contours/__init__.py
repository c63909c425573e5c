"""A movie in, a Kymograph out."""
