# Listen while seated, then stand and open a door.
_target_: aixilab.agents.environments.tigers.ExtendedTiger
tuned:
  cycles: 40000
  eval_cycles: 5000
  horizon: 5
  budget: 400
  discount: 0.95
  epsilon: 0.5
  half_life: 1.0e+12
  model: {depth: 24, pseudocount: 0.1}
  uct: {exploration: 0.5}
