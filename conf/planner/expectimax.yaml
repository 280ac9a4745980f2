# For agents: the AIXI equation, exactly.
_target_: aixilab.agents.expectimax.Expectimax
