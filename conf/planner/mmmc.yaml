# Monte-Carlo with minimax backups.
_target_: aixilab.planning.planners.uct.MinimaxMonteCarlo
