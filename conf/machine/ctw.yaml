# Context-tree weighting. Keys: depth, pseudocount.
_target_: aixilab.induction.mixtures.CTW
