# Exact values of an MDP.
_target_: aixilab.planning.planners.value_iteration.ValueIteration
