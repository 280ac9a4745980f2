# Iterative deepening in which all other players are against the mover. Keys: depth, table_mb.
_target_: aixilab.planning.planners.paranoid.Paranoid
