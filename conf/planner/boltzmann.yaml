# Rollout-based planning with Boltzmann exploration, at the temperature that exploration sets.
_target_: aixilab.planning.planners.uct.UCT
selection: boltzmann
exploration: 0.1
