"""The mechanisms that could have made a pattern. Each is a module, and a line in `catalogue.py`."""
