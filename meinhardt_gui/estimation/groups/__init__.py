"""Statistics of groups of cells, with the cell as the unit."""
