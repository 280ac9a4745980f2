# Exact without a budget. Keys: depth, table_mb.
_target_: aixilab.planning.planners.alphabeta.AlphaBeta
