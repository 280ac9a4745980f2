# For agents: the AIXI equation, summed and not sampled.
_target_: aixilab.agents.expectimax.Expectimax
