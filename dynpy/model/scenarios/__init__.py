"""`shock_paths` and controlled paths, for either kind of time."""
