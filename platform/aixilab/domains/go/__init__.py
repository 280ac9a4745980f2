"""Go: a `board` that is changed in place, `tactics` and `rollouts` on it, and the `game`."""
