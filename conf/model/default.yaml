# The same as universal.
_target_: aixilab.agents.models.presets.UniversalModel
