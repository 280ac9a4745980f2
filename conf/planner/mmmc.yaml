# Monte-Carlo with minimax backups.
_target_: aixilab.planning.uct.MinimaxMonteCarlo
