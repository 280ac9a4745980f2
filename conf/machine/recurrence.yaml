# Recurrences and the rules of triangles, found by solving. Keys: max_order, stencils, statistics, prior.
_target_: aixilab.machines.recurrences.machine.Recurrences
