"""For each named sweep, the `summary` of its points, and that as `text` and as a `figure`."""
