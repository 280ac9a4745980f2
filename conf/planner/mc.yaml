# Plain Monte-Carlo: uniform sampling, and the best average.
_target_: aixilab.planning.planners.uct.MonteCarlo
