# Exact values of an MDP, or an agent's values in its likeliest model.
_target_: aixilab.planning.planners.value_iteration.ValueIteration
