# UCT in each of some states that the mover may be in. Keys: worlds, and those of uct.
_target_: aixilab.planning.planners.determinised.DeterminisedUCT
