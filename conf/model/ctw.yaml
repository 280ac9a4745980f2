# Action-conditional context-tree weighting. Keys: depth, pseudocount, memory_mb.
_target_: aixilab.agents.models.CTWModel
