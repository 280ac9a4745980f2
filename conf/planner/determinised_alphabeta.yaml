# Alpha-beta in each of some states that the mover may be in. Keys: worlds, paranoid.
_target_: aixilab.planning.planners.determinised.DeterminisedAlphaBeta
