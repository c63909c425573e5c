"""The moving edge: its maps, the track and shape of the cell, and what goes with what."""
