"""How a change of shape slides the cortex from column to column, and following the cortex through that."""
