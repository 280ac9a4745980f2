# Any other machine but tape. Keys: those of rules, depth, max_order, substitution_length.
_target_: aixilab.machines.universal.Universal
