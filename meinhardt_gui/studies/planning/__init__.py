"""Which frame interval and duration an experiment needs."""
