# A mixture of models that you list. Key: members.
_target_: aixilab.agents.models.mixture.MixtureOfModels
