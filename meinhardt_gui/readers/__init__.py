"""A file in, a Kymograph or a movie out."""
