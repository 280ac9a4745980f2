# Linear recurrences, found by solving. Keys: max_order, prior.
_target_: aixilab.machines.recurrences.machine.Recurrences
