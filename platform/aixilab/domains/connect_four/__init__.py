"""Connect Four: its `bitboards`, the `game` that planners see, and an exact `solver`."""
