# Context mixing, for alphabet=bytes. Key: table_mb.
_target_: aixilab.machines.mixing.machine.Mixing
