"""The built-in models. Each is a module, and a line in `catalogue.py`."""
