# The true environment.
_target_: aixilab.agents.oracle.Oracle
