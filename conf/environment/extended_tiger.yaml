# Listen while seated, then stand and open a door.
_target_: aixilab.agents.environments.tigers.ExtendedTiger
tuned:
  cycles: 50000
  eval_cycles: 5000
  horizon: 5
  budget: 300
  discount: 0.95
  epsilon: 1.0
  half_life: 20000
  model: {depth: 24, pseudocount: 0.5}
  uct: {exploration: 0.5}
