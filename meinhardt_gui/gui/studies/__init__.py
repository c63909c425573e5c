"""The Studies workspace: Monte Carlo runs that fill in live."""
