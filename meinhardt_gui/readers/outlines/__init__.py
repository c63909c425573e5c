"""Cell outlines that were made in another program."""
