# Deterministic programs. Keys: max_length.
_target_: aixilab.agents.models.ProgramsModel
