"""Looking at a movie, and outlining its cells."""
