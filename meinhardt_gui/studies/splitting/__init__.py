"""How many fronts a cell has over time, and when they split."""
