# Integer expressions, read with noise. Keys: max_length, noise, survivors, prior.
_target_: aixilab.machines.rules.machine.Rules
