# Self-similar sequences, such as that of a -> ab, b -> a. Keys: max_length, prior.
_target_: aixilab.machines.substitutions.machine.Substitutions
