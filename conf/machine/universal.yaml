# Rules, ctw, recurrences or a literal copy. Keys: those of rules, depth, max_order.
_target_: aixilab.induction.mixtures.Universal
