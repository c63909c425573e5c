"""The files that QuimP writes."""
