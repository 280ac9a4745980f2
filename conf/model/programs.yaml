# Memories and delays alone. Keys: max_length.
_target_: aixilab.agents.models.presets.ProgramsModel
