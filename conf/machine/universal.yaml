# Any other machine but tape. Keys: those of rules, depth, max_order, substitution_length, mixing.
_target_: aixilab.machines.universal.Universal
