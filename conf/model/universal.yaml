# Context trees, memories and worlds that change. Keys: max_length, depth, pseudocount, seen_weight, memory_mb.
_target_: aixilab.agents.models.presets.UniversalModel
