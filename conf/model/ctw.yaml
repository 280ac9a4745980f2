# Action-conditional context-tree weighting. Keys: depth, pseudocount, memory_mb.
_target_: aixilab.agents.models.CTWModel
seen_weight: 1.0
