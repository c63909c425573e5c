"""Time-lapses, opened so that frames are read only when asked for."""
