# One action-conditional context tree. Keys: depth, pseudocount, seen_weight, memory_mb.
_target_: aixilab.agents.models.presets.CTWModel
