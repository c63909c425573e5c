"""Size, lifetime, travel and period of the patches: figures that need no mechanism."""
