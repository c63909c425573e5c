"""The Cells workspace: recordings, their estimates and their groups."""
