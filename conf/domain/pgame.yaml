# Random minimax trees. Keys: branching, depth.
_target_: aixilab.domains.pgame.PGame
