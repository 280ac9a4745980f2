# Context-tree weighting. Keys: depth, pseudocount.
_target_: aixilab.machines.ctw.CTW
