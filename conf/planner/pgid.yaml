# Trajectory sampling with iterative deepening. Keys: selection, temperature, batch, tolerance.
_target_: aixilab.planning.planners.pgid.PGID
