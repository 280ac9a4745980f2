# For agents: value_iteration, or uct if a key asks for a search.
_target_: aixilab.agents.aixi.DefaultAgent
