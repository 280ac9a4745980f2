# Every program of a BrainPhoque-like machine. Keys: max_length, cells, steps, prior, merge.
_target_: aixilab.machines.tape.machine.TapeMixture
