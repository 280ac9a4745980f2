# Sources that change, by counts that forget. Keys: depth, max_period.
_target_: aixilab.machines.switching.Switching
