# Exact values of an MDP.
_target_: aixilab.planning.value_iteration.ValueIteration
