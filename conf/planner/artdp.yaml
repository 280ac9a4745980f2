# Adaptive real-time dynamic programming. Keys: temperature, horizon.
_target_: aixilab.planning.planners.artdp.ARTDP
