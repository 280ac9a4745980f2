# The true environment.
_target_: aixilab.agents.models.oracle.Oracle
