# Textbook context-tree weighting, as a baseline. Keys: depth, pseudocount.
_target_: aixilab.machines.ctw.CTW
