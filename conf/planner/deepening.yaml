# Alpha-beta by iterative deepening, which always has a move ready. Keys: depth, table_mb.
_target_: aixilab.planning.planners.deepening.Deepening
