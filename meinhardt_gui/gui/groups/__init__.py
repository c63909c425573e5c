"""Groups of cells side by side."""
