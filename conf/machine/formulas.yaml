# Formulas of number theory and lists, with a learnt prior. Keys: formulas, chains, templates, prior_file.
_target_: aixilab.machines.formulas.machine.Formulas
